// From the bytes of a file to the text that the readers take, and when two ids are the same.
#pragma once

#include "heatlightning/io/read_options.hpp"

namespace heatlightning::detail {

/// UTF-8 with "\n" for line ends, and ASCII for typographic minus signs and spaces.
inline std::string decode(std::string_view bytes, std::span<const io::Format> formats) {
  const io::Format* icu = find_format(formats, "icu");
  std::string out = icu != nullptr && !bytes.empty() ? icu->to_utf8(bytes) : std::string(bytes);
  if (icu == nullptr && (only_utf8(out) != out || out.find('\0') != std::string::npos))
    refuse("the file is not text in UTF-8, and this program was built without ICU: other encodings need io::icu, from ",
           "<heatlightning/io/icu.hpp>, among the formats");
  if (out.find('\0') != std::string::npos)
    refuse("the file is not text, nor of another known format; export it as CSV or as a label image");
  if (out.ends_with('\x1a')) out.pop_back();
  constexpr std::array<std::array<std::string_view, 2>, 7> plain{{{"\xef\xbb\xbf", ""},
                                                                  {"\xe2\x80\x8b", ""},
                                                                  {"\xe2\x88\x92", "-"},
                                                                  {"\xc2\xa0", " "},
                                                                  {"\r\r\n", "\n"},
                                                                  {"\r\n", "\n"},
                                                                  {"\r", "\n"}}};
  for (const auto& [from, to] : plain) {
    if (out.find(from) != std::string::npos) out = replace_all(out, from, to);
  }
  return out;
}

}  // namespace heatlightning::detail
