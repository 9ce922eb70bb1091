// A libFuzzer target: any bytes give outlines of finite points, or InvalidInput.
#include <cstdint>
#include <cstdlib>
#include <heatlightning/io/read.hpp>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace hl = heatlightning;
  try {
    const auto outlines = hl::io::parse_outlines({reinterpret_cast<const char*>(data), size});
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
