// Opt-in, with ICU: text in any encoding, and ids in any of Unicode's normal forms.
#pragma once

#include <unicode/bytestream.h>
#include <unicode/normalizer2.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include "heatlightning/io/read_options.hpp"

namespace heatlightning {

namespace detail {

inline std::string icu_to_utf8(std::string_view bytes) {
  UErrorCode status = U_ZERO_ERROR;
  const char* start = bytes.data();
  const auto size = static_cast<std::int32_t>(bytes.size());
  const ::icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), start, size, &status);
  std::int32_t count = 0;
  const UCharsetMatch** matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  if (U_FAILURE(status) != 0 || count == 0) refuse("the encoding of the file cannot be told; save it as UTF-8");
  // ICU gives valid UTF-8 with up to three accents a confidence of 80, and Latin-1 up to 98 for a repeated word.
  const UCharsetMatch** utf8 = std::find_if(matches, matches + count, [&](const UCharsetMatch* match) {
    return ucsdet_getName(match, &status) == std::string_view("UTF-8") && ucsdet_getConfidence(match, &status) >= 80;
  });
  const ::icu::UnicodeString converted(start, size,
                                       ucsdet_getName(utf8 != matches + count ? *utf8 : *matches, &status));
  std::string out;
  return converted.toUTF8String(out);
}

inline std::string icu_normal_form(std::string_view id) {
  UErrorCode status = U_ZERO_ERROR;
  std::string out;
  ::icu::StringByteSink<std::string> sink(&out);
  if (const auto* composer = ::icu::Normalizer2::getNFCInstance(status))
    composer->normalizeUTF8(0, {id.data(), static_cast<std::int32_t>(id.size())}, sink, nullptr, status);
  if (U_FAILURE(status) != 0) throw std::runtime_error(text("ICU failed: ", u_errorName(status)));
  return out;
}

}  // namespace detail

namespace io {
inline constexpr Format icu{"icu", nullptr, detail::icu_to_utf8, detail::icu_normal_form};
}

}  // namespace heatlightning
