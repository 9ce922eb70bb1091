// Every optional reader that the build has. The CMake target heatlightning::io defines these macros.
#pragma once

#include "read.hpp"

#ifdef HEATLIGHTNING_WITH_TIFF
#include "tiff.hpp"
#endif
#ifdef HEATLIGHTNING_WITH_PNG
#include "png.hpp"
#endif
#ifdef HEATLIGHTNING_WITH_ZLIB
#include "gzip.hpp"
#endif
#ifdef HEATLIGHTNING_WITH_ZIP
#include "roi_set.hpp"
#endif
#ifdef HEATLIGHTNING_WITH_JSON
#include "geojson.hpp"
#endif
#ifdef HEATLIGHTNING_WITH_ICU
#include "icu.hpp"
#endif

namespace heatlightning::io {

/// For `ReadOptions::formats`. It is static because files of one program may define different macros.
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
