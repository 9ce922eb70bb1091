// Opt-in, with libzip: ImageJ's RoiSet.zip.
#pragma once

#include <zip.h>

#include <set>

#include "heatlightning/detail/io/images/imagej.hpp"
#include "heatlightning/detail/io/support/signature.hpp"

namespace heatlightning {

namespace detail {

class ZipArchive {
 public:
  explicit ZipArchive(std::string_view bytes) {
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, &error);
    if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
    const std::string cause = archive_ ? "" : zip_error_strerror(&error);
    zip_error_fini(&error);
    if (archive_) return;
    zip_source_free(source);
    refuse("the zip archive is damaged or cut short: ", cause);
  }

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(zip_get_num_entries(archive_.get(), 0)); }

  [[nodiscard]] std::string name(std::size_t index) const {
    const char* name = zip_get_name(archive_.get(), index, 0);
    return name != nullptr ? name : "";
  }

  /// The sizes that the archive states are not believed.
  [[nodiscard]] std::string contents(std::size_t index) {
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen_index(archive_.get(), index, 0), zip_fclose);
    if (!file) refuse("it cannot be unpacked: ", zip_strerror(archive_.get()));
    std::string bytes;
    for (std::array<char, 4096> buffer{};;) {
      const zip_int64_t count = zip_fread(file.get(), buffer.data(), buffer.size());
      if (count < 0) refuse("it is damaged: ", zip_file_strerror(file.get()));
      if (count == 0) return bytes;
      bytes.append(buffer.data(), static_cast<std::size_t>(count));
      if ((inflated_ += static_cast<std::size_t>(count)) > limits::file_bytes)
        refuse("the archive inflates past the limit of ", limits::file_bytes >> 20U, " MiB");
    }
  }

 private:
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_{nullptr, zip_discard};
  std::size_t inflated_ = 0;
};

[[noreturn]] inline void refuse_other_archive(const ZipArchive& archive) {
  for (std::size_t k = 0; k < archive.size(); ++k) {
    const std::string name = lower_case(archive.name(k));
    if (name.ends_with(".shp")) refuse("the archive holds a shapefile; that is not read, so ", by_ogr);
    if (name.starts_with("xl/") || name == "content.xml")
      refuse("the file is an Excel or OpenDocument workbook; that is not read, so ", as_csv);
    if (name.ends_with(".npy"))
      refuse("the file holds NumPy arrays; unzip it, and name the .npy file that has the labels");
  }
  refuse("the zip archive holds no ImageJ .roi file; unpack it, and name the file that has the outlines");
}

inline std::vector<io::TracedOutline> read_roi_set(std::string_view bytes, const io::ReadOptions& options) {
  ZipArchive archive(bytes);
  FoundBodies found(options, 1);
  std::set<std::string> labels;
  io::Tally lines, others;
  std::size_t selections = 0, vertices = 0, all_rings = 0;
  for (std::size_t k = 0; k < archive.size(); ++k) {
    const std::string path = archive.name(k);
    const std::string file = path.substr(path.rfind('/') + 1);
    if (file.empty() || file.starts_with('.')) continue;  // folders, and what macOS adds
    if (!lower_case(file).ends_with(".roi")) {
      others.add(path);
      continue;
    }
    try {
      const std::string contents = archive.contents(k);
      const ImageJSelection selection(contents);
      std::string label = selection.name();
      if (label.empty() || labels.contains(label)) label = file.substr(0, file.size() - 4);
      while (!labels.insert(label).second) label += text('-', selections);
      ++selections;
      std::vector<Ring> rings = selection.rings();
      for (const Ring& ring : rings) require_counts(vertices += ring.size(), ++all_rings);
      if (rings.empty()) {
        lines.add(label);
        continue;
      }
      const std::size_t body = found.index({label, "", selection.frame(label)});
      found.bodies[body].outline = selection.outline(label);
    } catch (const InvalidInput& error) {
      refuse(excerpt(path), " in the archive: ", error.what());
    }
  }
  if (selections == 0) refuse_other_archive(archive);
  others.report(options.notify, "left out files that are not ImageJ selections");
  lines.report(options.notify, "left out selections that enclose no area");
  return traced_if_chains(std::move(found).outlines(), options);
}

}  // namespace detail

namespace io {
inline constexpr Format roi_set{"roi_set", detail::read_roi_set};
}

}  // namespace heatlightning
