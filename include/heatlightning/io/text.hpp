// Turns the bytes of a file into lines of text, and text into numbers, whatever the locale.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "../support/errors.hpp"

namespace heatlightning::detail {

inline void append_utf8(std::string& out, unsigned code) {
  const unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> leads{0, 0xc0, 0xe0, 0xf0};
  out += static_cast<char>(leads[more] | (code >> (6 * more)));
  for (unsigned k = more; k-- > 0;) out += static_cast<char>(0x80U | ((code >> (6 * k)) & 0x3fU));
}

inline std::string from_utf16(std::string_view bytes, bool big_endian) {
  if (bytes.size() % 2 != 0) refuse("the file looks like UTF-16 but has an odd number of bytes; it may be cut short");
  const auto unit = [&](std::size_t i) {
    return 256U * static_cast<unsigned char>(bytes[i + (big_endian ? 0 : 1)]) +
           static_cast<unsigned char>(bytes[i + (big_endian ? 1 : 0)]);
  };
  std::string out;
  for (std::size_t i = 0; i < bytes.size(); i += 2) {
    const bool pair = unit(i) >> 10U == 0x36 && i + 2 < bytes.size() && unit(i + 2) >> 10U == 0x37;
    append_utf8(out, pair ? 0x10000 + ((unit(i) & 0x3ffU) << 10U) + (unit(i + 2) & 0x3ffU) : unit(i));
    i += pair ? 2 : 0;
  }
  return out;
}

inline std::string replace_all(std::string_view in, std::string_view from, std::string_view to) {
  std::string out;
  for (std::size_t at = in.find(from); at != std::string_view::npos; at = in.find(from)) {
    out.append(in.substr(0, at)).append(to);
    in.remove_prefix(at + from.size());
  }
  return out.append(in);
}

/// UTF-8 with "\n" for line ends, and ASCII for typographic minus signs and spaces. Text in a legacy code page
/// passes through, since only labels can hold it.
inline std::string decode(std::string_view bytes) {
  const bool little = bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0);
  const bool big = bytes.starts_with("\xfe\xff") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0);
  std::string out = little || big ? from_utf16(bytes, big) : std::string(bytes);
  if (out.find('\0') != std::string::npos)
    refuse(
        "the file is not text in UTF-8 or UTF-16, nor of another known format; export it as CSV or as a label image");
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

inline std::string_view trim(std::string_view s) {
  s.remove_prefix(std::min(s.size(), s.find_first_not_of(" \t")));
  return s.substr(0, s.find_last_not_of(" \t") + 1);
}

inline std::string lower_case(std::string_view s) {
  std::string out(s);
  for (char& c : out) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return out;
}

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// The bytes of the character that `s` starts with; 0 if that is not UTF-8.
inline std::size_t utf8_length(std::string_view s) {
  const auto byte = [&](std::size_t i) { return i < s.size() ? static_cast<unsigned char>(s[i]) : 0U; };
  const std::size_t length = byte(0) < 0x80 ? 1 : byte(0) < 0xc2 ? 0 : byte(0) < 0xe0 ? 2 : byte(0) < 0xf0 ? 3 : 4;
  for (std::size_t i = 1; i < length; ++i) {
    if (byte(i) >> 6U != 2) return 0;
  }
  const unsigned two = 256 * byte(0) + byte(1);  // overlong forms, surrogates and what is past Unicode
  const bool illegal = (length == 3 && two < 0xe0a0) || (two >= 0xeda0 && two < 0xee00) ||
                       (length == 4 && (two < 0xf090 || two >= 0xf490));
  return illegal ? 0 : length;
}

/// Bytes that are not UTF-8 are taken as Latin-1.
inline std::string as_utf8(std::string_view s, std::size_t most_characters = none) {
  std::string out;
  for (; !s.empty() && most_characters > 0; --most_characters) {
    const std::size_t length = utf8_length(s);
    if (length == 0) append_utf8(out, static_cast<unsigned char>(s[0]));
    out += s.substr(0, length);
    s.remove_prefix(std::max<std::size_t>(1, length));
  }
  return s.empty() ? out : out + "...";
}

/// Short, on one line, and cut between characters.
inline std::string printable(std::string_view s, std::size_t most_characters = 40) {
  std::string out = as_utf8(s, most_characters);
  std::replace_if(
      out.begin(), out.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return out;
}

/// A quotation for a message.
inline std::string excerpt(std::string_view s) { return '"' + printable(s) + '"'; }

/// A spreadsheet would run this as a formula, so it is written after an apostrophe.
inline bool is_formula(std::string_view s) { return s.find_first_of("=+-@\t\r") == 0; }
inline std::string without_apostrophe(const std::string& s) {
  return s.starts_with('\'') && is_formula(s.substr(1)) ? s.substr(1) : s;
}

/// The finite number that is the whole of `s`, with a decimal point.
inline std::optional<double> parse_number(std::string_view s) {
  s = trim(s);
  if (s.starts_with('+') && !s.starts_with("+-")) s.remove_prefix(1);
  double value = 0;
#ifdef __cpp_lib_to_chars
  const auto [end, error] = std::from_chars(s.data(), s.data() + s.size(), value);
  const bool whole = error == std::errc() && end == s.data() + s.size();
#else  // libc++ before 20 has no from_chars for doubles
  std::istringstream in{std::string(s)};
  in.imbue(std::locale::classic());
  const bool whole = s.find_first_not_of("0123456789.eE+-") == std::string_view::npos && in >> value && in.eof();
#endif
  return whole && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

/// The shortest text that reads back as the same double.
inline std::string format_number(double value) {
  if (std::isnan(value)) return "nan";
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

}  // namespace heatlightning::detail

namespace heatlightning::io {
using detail::format_number;
using detail::parse_number;
using detail::printable;
}  // namespace heatlightning::io
