// Tells a file's format by its content.
#pragma once

#include "heatlightning/io/read_options.hpp"

namespace heatlightning::detail {

struct Signature {
  std::string_view start;
  std::string_view name;
  std::string_view header;  ///< the name of the header that reads it; empty if none does
  std::string_view advice;  ///< the library that the header needs, or else how to convert the file
};

inline constexpr std::string_view by_ogr = "convert it with `ogr2ogr -f GeoJSON out.geojson FILE`";
inline constexpr std::string_view as_labels = "save the labels as TIFF or PNG";
inline constexpr std::string_view as_csv = "save the table as CSV";
inline constexpr std::string_view unpack = "unpack it, or compress it with gzip";
inline constexpr std::string_view saved_geojson_start = R"({"type": "FeatureCollection", "features": [)";
inline constexpr Signature json_signature{"", "JSON", "geojson", "nlohmann-json"};

inline const Signature* binary_signature(std::string_view bytes) {
  using namespace std::string_view_literals;
  static constexpr std::array<Signature, 23> known{{
      {"II*\0"sv, "a TIFF image", "tiff", "libtiff"},
      {"MM\0*"sv, "a TIFF image", "tiff", "libtiff"},
      {"II+\0"sv, "a TIFF image", "tiff", "libtiff"},
      {"MM\0+"sv, "a TIFF image", "tiff", "libtiff"},
      {"\x89PNG", "a PNG image", "png", "libpng"},
      {"\x1f\x8b", "gzipped", "gzip", "zlib"},
      {"PK\3\4", "a zip archive", "roi_set", "libzip"},
      {"PK\5\6", "a zip archive", "roi_set", "libzip"},
      {"\0\0\x27\x0a"sv, "a shapefile", "", by_ogr},
      {"SQLite format 3", "a GeoPackage or another SQLite database", "", by_ogr},
      {"AutoCAD Binary DXF", "DXF", "", by_ogr},
      {"\xff\xd8\xff", "a JPEG image, which blurs labels", "", as_labels},
      {"GIF87a", "a GIF image", "", as_labels},
      {"GIF89a", "a GIF image", "", as_labels},
      {"\x89HDF", "HDF5", "", as_labels},
      {"MATLAB 5.0", "a MATLAB file", "", as_labels},
      {"PAR1\x15", "Parquet", "",
       "convert it with pandas.read_parquet(FILE).to_csv('out.csv'), or with geopandas if it has a geometry column"},
      {"\xd0\xcf\x11\xe0", "an Excel workbook", "", as_csv},
      {"\xac\xed\0\5"sv, "Java's serialised data", "", "in QuPath, use File > Export objects as GeoJSON"},
      {"%PDF-", "PDF", "", "export the shapes as a PNG mask"},
      {"BZh91AY", "compressed with bzip2", "", unpack},
      {"\xfd\x37zXZ", "compressed with xz", "", unpack},
      {"\x28\xb5\x2f\xfd", "compressed with Zstandard", "", unpack},
  }};
  for (const Signature& signature : known) {
    if (bytes.starts_with(signature.start)) return &signature;
  }
  return nullptr;
}

/// The text after any comments at its start, as C or a shell writes them.
inline std::string_view after_comments(std::string_view rest) {
  while (rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#')) {
    const std::string_view end = rest.starts_with("/*") ? "*/" : "\n";
    rest.remove_prefix(std::min(rest.size() - end.size(), rest.find(end)) + end.size());
    rest.remove_prefix(std::min(rest.size(), rest.find_first_not_of('\n')));
  }
  return rest;
}

inline const Signature* text_signature(std::string_view content) {
  static constexpr Signature svg{"", "SVG", "", "fill the shapes white on black, and export a PNG mask"};
  static constexpr Signature xml{"", "XML", "",
                                 "export GeoJSON or a label image; `ogr2ogr -f GeoJSON` converts KML and GML"};
  static constexpr Signature dxf{"", "DXF", "", by_ogr};
  static constexpr Signature commented{"", "JSON after a comment, which JSON does not allow", "", "delete the comment"};
  const std::string start =
      lower_case(content.substr(std::min(content.size(), content.find_first_not_of(" \t\n")), 4096));
  if (start.starts_with('<') && start.find("<svg") != std::string::npos) return &svg;
  if (start.starts_with("<?xml")) return &xml;
  const std::string tight = replace_all(replace_all(replace_all(start, " ", ""), "\t", ""), "\x1e", "");
  if (tight.starts_with("0\nsection\n") ||
      (tight.starts_with("999\n") && tight.find("\n0\nsection\n") != std::string::npos))
    return &dxf;
  const std::string_view rest = after_comments(tight);
  const std::string joined = replace_all(rest, "\n", "");
  for (const std::string_view opening : {"{\"", "{}", "[{", "[]", "[["}) {
    if (joined.starts_with(opening)) return rest.size() == tight.size() ? &json_signature : &commented;
  }
  return nullptr;
}

/// The one of `options.formats` that reads such a file. If there is none, the refusal says what would.
inline const io::Format& format_for(const Signature& signature, const io::ReadOptions& options) {
  if (signature.header.empty()) refuse("the file is ", signature.name, "; that is not read, so ", signature.advice);
  if (const io::Format* format = find_format(options.formats, signature.header)) return *format;
  refuse("the file is ", signature.name, ", and this program was built without ", signature.advice,
         ": it needs io::", signature.header, ", from <heatlightning/io/", signature.header,
         ".hpp>, in ReadOptions::formats");
}

inline std::vector<io::TracedOutline> read_as(const Signature& signature, std::string_view bytes,
                                              const io::ReadOptions& options) {
  return format_for(signature, options).read(bytes, options);
}

}  // namespace heatlightning::detail
