// Text in UTF-8 for messages and labels, and numbers from it, whatever the locale.
#pragma once

#include <boost/locale/encoding_utf.hpp>
#include <charconv>
#include <sstream>

#include "heatlightning/detail/util/messages.hpp"

namespace heatlightning::detail {

/// The text without the bytes that are not UTF-8, as a file's name may have them.
inline std::string only_utf8(std::string_view s) {
  return boost::locale::conv::utf_to_utf<char>(s.data(), s.data() + s.size());
}

inline std::string replace_all(std::string_view in, std::string_view from, std::string_view to) {
  std::string out;
  for (std::size_t at = in.find(from); at != std::string_view::npos; at = in.find(from)) {
    out.append(in.substr(0, at)).append(to);
    in.remove_prefix(at + from.size());
  }
  return out.append(in);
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

/// Short, on one line, and cut between characters.
inline std::string printable(std::string_view s, std::size_t most_characters = 40) {
  using boost::locale::conv::utf_to_utf;
  std::u32string characters = utf_to_utf<char32_t>(std::string(s.substr(0, 4 * most_characters + 4)));
  if (characters.size() > most_characters) characters.replace(most_characters, std::u32string::npos, U"...");
  std::replace_if(
      characters.begin(), characters.end(), [](char32_t c) { return c < U' '; }, U' ');
  return utf_to_utf<char>(characters);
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
