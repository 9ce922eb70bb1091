// A libFuzzer target: any bytes give outlines of finite points, or InvalidInput.
#include <cstdint>
#include <cstdlib>
#include <heatlightning/io/formats.hpp>
#include <heatlightning/io/profile.hpp>
#include <heatlightning/io/properties.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace hl = heatlightning;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  try {
    static_cast<void>(hl::io::parse_profile(bytes));
  } catch (const hl::InvalidInput&) {
  }
  try {
    static_cast<void>(hl::io::parse_measurements(bytes, {.notify = {}}));
  } catch (const hl::InvalidInput&) {
  }
  try {
    static_cast<void>(
        hl::io::parse_movie(bytes, {.formats = hl::io::available_formats(), .notify = {}, .plane = size % 3}));
  } catch (const hl::InvalidInput&) {
  }
  try {
    static_cast<void>(hl::io::parse_properties(bytes, std::array<std::string, 2>{"1", "a"}, {.notify = {}}));
  } catch (const hl::InvalidInput&) {
  }
  try {
    const auto outlines = hl::io::parse_outlines(
        bytes,
        {.formats = hl::io::available_formats(), .notify = {}, .plane = size % 7 / 5 * 2, .split = size % 3 == 0});
    for (const auto& outline : outlines) {
      if (outline.vertices.size() < 3 ||
          !std::all_of(outline.vertices.begin(), outline.vertices.end(), hl::detail::is_finite))
        std::abort();
    }
    static_cast<void>(hl::io::to_scene(outlines));
  } catch (const hl::InvalidInput&) {
  }
  return 0;
}
