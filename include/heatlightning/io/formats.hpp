// Every optional reader that the build has. The CMake target heatlightning::io defines these macros, and with
// heatlightning::compiled_io the readers are compiled once.
#pragma once

#include "heatlightning/io/read.hpp"

#ifdef HEATLIGHTNING_COMPILED_IO

namespace heatlightning::detail {
std::vector<io::Format> compiled_formats();
}

namespace heatlightning::io {
[[maybe_unused]] static std::vector<Format> available_formats() { return detail::compiled_formats(); }
}  // namespace heatlightning::io

#else

#ifdef HEATLIGHTNING_WITH_TIFF
#include "heatlightning/io/tiff.hpp"
#endif
#ifdef HEATLIGHTNING_WITH_PNG
#include "heatlightning/io/png.hpp"
#endif
#ifdef HEATLIGHTNING_WITH_ZLIB
#include "heatlightning/io/gzip.hpp"
#endif
#ifdef HEATLIGHTNING_WITH_ZIP
#include "heatlightning/io/roi_set.hpp"
#endif
#ifdef HEATLIGHTNING_WITH_JSON
#include "heatlightning/io/geojson.hpp"
#endif
#ifdef HEATLIGHTNING_WITH_ICU
#include "heatlightning/io/icu.hpp"
#endif

namespace heatlightning::io {

/// The formats for `ReadOptions::formats`. The function is static because files of one program may define different
/// macros.
[[maybe_unused]] static std::vector<Format> available_formats() {
  std::vector<Format> formats;
#ifdef HEATLIGHTNING_WITH_TIFF
  formats.push_back(tiff);
#endif
#ifdef HEATLIGHTNING_WITH_PNG
  formats.push_back(png);
#endif
#ifdef HEATLIGHTNING_WITH_ZLIB
  formats.push_back(gzip);
#endif
#ifdef HEATLIGHTNING_WITH_ZIP
  formats.push_back(roi_set);
#endif
#ifdef HEATLIGHTNING_WITH_JSON
  formats.push_back(geojson);
#endif
#ifdef HEATLIGHTNING_WITH_ICU
  formats.push_back(icu);
#endif
  return formats;
}

}  // namespace heatlightning::io

#endif
