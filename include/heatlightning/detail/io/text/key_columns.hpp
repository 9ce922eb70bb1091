// The columns that tell a table's bodies apart: the id, the field of view and the frame.
#pragma once

#include "heatlightning/detail/io/support/found.hpp"
#include "heatlightning/detail/io/text/cells.hpp"

namespace heatlightning::detail {

class KeyColumns {
 public:
  /// Fields and frames are known by their titles, among the columns that are `free`.
  KeyColumns(std::span<const std::string> titles, std::size_t id_, FunctionRef<bool(std::size_t column)> free)
      : id(id_) {
    for (std::size_t c = 0; c < titles.size(); ++c) {
      const bool frame = names_a_frame(titles[c]);
      std::vector<std::size_t>& of_kind = frame ? frames_ : fields_;
      if ((frame || names_a_field(titles[c])) && of_kind.size() < field_axis && free(c)) of_kind.push_back(c);
    }
  }

  std::size_t id;  ///< or `none`

  /// The key of a row's body, with `unnamed` as the id if no column has one.
  [[nodiscard]] BodyKey key(const TableRow& row, std::string unnamed) const {
    BodyKey found{id == none ? std::move(unnamed) : row.cell(id)};
    if (found.id.empty()) refuse("line ", row.line, ": the id is missing; every row needs one");
    for (const std::size_t c : fields_) found.field += (c == fields_[0] ? "" : "_") + row.cell(c);
    for (std::size_t k = 0; k < frames_.size(); ++k) found.frame[k] = loose_number(row.cell(frames_[k]));
    return found;
  }

 private:
  std::vector<std::size_t> fields_, frames_;
};

}  // namespace heatlightning::detail
