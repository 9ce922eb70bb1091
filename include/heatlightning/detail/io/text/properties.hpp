// Reads a table of properties. The compiled target holds all of this.
#pragma once

#include <map>
#include <set>

#include "heatlightning/detail/io/text/property_names.hpp"
#include "heatlightning/detail/io/text/table.hpp"
#include "heatlightning/io/tables.hpp"

namespace heatlightning::detail {

class PropertyReader : public io::PropertyTable {
 public:
  PropertyReader(std::string_view bytes, std::span<const std::string> labels, const io::ReadOptions& options)
      : PropertyTable{std::vector<io::BodyProperties>(labels.size())}, formats_(options.formats) {
    require_size(bytes.size(), limits::file_bytes);
    for (std::size_t k = 0; k < labels.size(); ++k) {
      exact_.emplace(io::normal_form(labels[k], formats_), k);
      if (const auto number = parse_number(labels[k])) numeric_.emplace(*number, k);
    }
    content_ = decode(bytes, formats_);
    split(content_, options.notify);
    find_columns(options.notify);
    read_rows(options);
    for (std::size_t k = 0; k < material_columns.size(); ++k) material_columns[k] = columns_[k] != none;
  }

 private:
  /// The numbers of a material come first.
  enum Role : std::size_t { reactivity = io::material_numbers.size(), secretion, start, wall, id, unknown };

  static constexpr const char* known =
      "wall, reactivity, secretion, diffusivity, capacity, decay, production, permeability, on, off and start_value";

  /// These are looked for before "wall": a wall's permeability is no kind of wall.
  static constexpr std::array<std::string_view, 8> property_words{"reactivity", "uptake", "secretion",  "diffusivity",
                                                                  "capacity",   "decay",  "production", "permeability"};

  static Role role_of_word(std::string_view word) {
    for (std::size_t k = 0; k < io::material_numbers.size(); ++k) {
      if (word == io::material_numbers[k].first) return static_cast<Role>(k);
    }
    return word == "wall" ? wall : word == "secretion" ? secretion : reactivity;
  }

  /// The word for the property that a title names, or nearly names; otherwise empty.
  static std::string_view resembled(const std::string& title) {
    for (const std::string_view word : property_words) {
      if (nearly_names(title, word)) return word;
    }
    const std::string_view behind = property_behind(title);
    return behind.empty() && nearly_names(title, "wall") ? "wall" : behind;
  }

  static Role role(const std::string& title) {
    if (names_a_start(title)) return start;
    const std::string_view word = resembled(title);
    if (word.empty()) return names_an_id(title) ? id : unknown;
    return names(title, {word}) && plainly_names(title, word) ? role_of_word(word) : unknown;
  }

  /// Splits the table by the first delimiter that parts both a header and a row under it. Titles may stand above the
  /// header.
  void split(std::string_view content, const io::Notify& notify) {
    const auto is_property = [](const std::string& name) {
      return !resembled(name).empty() || names_a_start(name) || SiteColumn::of(name);
    };
    const auto is_header = [&](const TableRow& row) {
      if (row.size() < 2 || count_numbers(row, 1) > 0) return false;
      const std::vector<std::string> cells = row.cells();
      return std::any_of(cells.begin(), cells.end(), is_property);
    };
    const auto is_data = [](const TableRow& row) { return row.size() > 1; };
    for (const char delimiter : delimiters) {
      table_ = split_cells(content, delimiter, none);
      header_ = {};
      for (const TableRow& row : table_.rows) {
        if (header_.line != 0 && !row.comment && is_data(row) && !is_header(row)) break;
        if (is_header(row) && (!row.comment || header_.line == 0 || header_.comment)) header_ = row;
      }
      if (header_.line == 0) continue;
      std::erase_if(table_.rows, [&](const TableRow& row) { return row.line <= header_.line || row.empty(); });
      settle_comments(table_, is_data, notify);
      std::erase_if(table_.rows, [](const TableRow& row) { return row.comment; });
      if (std::any_of(table_.rows.begin(), table_.rows.end(), is_data)) return;
    }
    refuse("it needs a header that names an id and one of ", known, ", and rows under that");
  }

  /// A number such as 7.0 is also the label "7".
  [[nodiscard]] std::size_t body_of(const std::string& label) const {
    if (const auto found = exact_.find(io::normal_form(label, formats_)); found != exact_.end()) return found->second;
    const std::optional<double> number = loose_number(label);
    return number && numeric_.count(*number) == 1 ? numeric_.find(*number)->second : none;
  }

  /// Gives each column its role. Of several names for an id, such as "cell type" and "cell id", it is the one that
  /// matches the most bodies.
  void find_columns(const io::Notify& notify) {
    std::vector<std::string> titles = header_.cells();
    if (table_.delimiter == ' ')
      std::erase_if(titles, [](const std::string& name) { return name.starts_with('(') || name.starts_with('['); });
    // An index column may have no name. But between commas, one cell more is likelier a decimal comma.
    if (table_.delimiter != ',' && table_.rows[0].size() == titles.size() + 1) titles.insert(titles.begin(), "");
    width_ = titles.size();
    std::pair<std::size_t, bool> best{0, false};
    for (std::size_t c = 0; c < titles.size(); ++c) {
      const Role found_role = role(titles[c]);
      if (found_role < id && columns_[found_role] != none)
        refuse("line ", header_.line, ": the columns ", excerpt(titles[columns_[found_role]]), " and ",
               excerpt(titles[c]), " name the same thing");
      if (found_role < id) columns_[found_role] = c;
      if (found_role != id) continue;
      std::set<std::size_t> matched{none};
      for (const TableRow& row : table_.rows) matched.insert(body_of(row.cell(c)));
      const std::pair score(matched.size(), names(titles[c], {"id", "label"}));
      if (score > best) std::tie(best, columns_[id]) = std::pair(score, c);
    }
    if (columns_[id] == none && titles[0].empty()) columns_[id] = 0;
    if (columns_[id] == none) refuse("line ", header_.line, ": no column is named as the id");
    find_sites(titles);
    io::Tally ignored;
    for (std::size_t c = 0; c < titles.size(); ++c) {
      if (const std::string_view word = resembled(titles[c]); !word.empty() && columns_[role_of_word(word)] == none)
        refuse("line ", header_.line, ": the column ", excerpt(titles[c]), " is not known, but looks like the ", word,
               word == "decay" ? ", which is a rate" : "",
               "; if it is just that, name it so, and otherwise convert or delete it");
      const auto used = [c](const std::vector<std::size_t>& all) { return std::count(all.begin(), all.end(), c) > 0; };
      if (!used(columns_) && !used(sites_) && (c > 0 || !titles[c].empty())) ignored.add(titles[c]);
    }
    ignored.report(notify, text("ignored unknown columns (the known ones are id, ", known, ")"));
  }

  void find_sites(std::span<const std::string> titles) {
    std::map<std::string, std::array<std::size_t, 2>> pairs;
    for (std::size_t c = 0; c < titles.size(); ++c) {
      const std::optional<SiteColumn> rate = SiteColumn::of(titles[c]);
      if (!rate) continue;
      std::size_t& column = pairs.try_emplace(rate->site, std::array{none, none}).first->second[rate->on ? 0 : 1];
      if (column != none)
        refuse("line ", header_.line, ": the columns ", excerpt(titles[column]), " and ", excerpt(titles[c]),
               " name the same thing");
      column = c;
    }
    for (const auto& [site, pair] : pairs) {
      const std::string& title = titles[std::min(pair[0], pair[1])];
      if (std::max(pair[0], pair[1]) != none) {
        sites_.insert(sites_.end(), pair.begin(), pair.end());
      } else if (!SiteColumn::of(title)->doubtful) {
        refuse("line ", header_.line, ": the column ", excerpt(title), " needs one for the ",
               pair[0] == none ? "on" : "off", " rate beside it");
      }
    }
  }

  /// A site that binds nothing is left out.
  [[nodiscard]] std::vector<Binding> sites_in(const TableRow& row, const Notation& notation) const {
    std::vector<Binding> sites;
    for (std::size_t k = 0; k < sites_.size(); k += 2) {
      const auto blank = [&](std::size_t column) { return row.cell(column).empty() || is_missing(row.cell(column)); };
      if (blank(sites_[k]) && blank(sites_[k + 1])) continue;
      if (const double on = notation.number(row, sites_[k], "the on rate"); on != 0)
        sites.push_back({on, notation.number(row, sites_[k + 1], "the off rate")});
    }
    return sites;
  }

  void read_rows(const io::ReadOptions& options) {
    std::vector<const TableRow*> rows;
    for (const TableRow& row : table_.rows) {
      if (row.size() > width_)
        refuse("line ", row.line, ": ", row.size(), " cells, where the header has ", width_, " names");
      if (body_of(row.cell(columns_[id])) != none) {
        rows.push_back(&row);
      } else {
        strangers.add(row.cell(columns_[id]));
      }
    }
    if (rows.empty()) refuse("no id matches an outline; the first is ", excerpt(table_.rows[0].cell(columns_[id])));
    std::vector<std::size_t> numbers = sites_;
    numbers.insert(numbers.begin(), columns_.begin(), columns_.begin() + wall);
    const Notation notation(rows, numbers, table_.delimiter, options.decimal_mark);
    for (const TableRow* row : rows) {
      const std::string label = row->cell(columns_[id]);
      io::BodyProperties& properties = bodies[body_of(label)];
      if (properties.line != 0)
        refuse("line ", row->line, ": the id ", excerpt(label), " has a row already, in line ", properties.line);
      properties.line = row->line;
      const auto given = [&](Role which) {
        const std::string value = row->cell(columns_[which]);
        const bool missing = is_missing(value) && !lower_case(value).ends_with("inf");
        return !value.empty() && !missing;
      };
      const auto number = [&](Role which, std::string_view name, bool unbounded) -> std::optional<double> {
        if (unbounded && io::names_infinity(row->cell(columns_[which]))) return infinity;
        if (!given(which)) return {};
        return notation.number(*row, columns_[which], text("the ", name));
      };
      properties.reactivity = number(reactivity, "reactivity", true);
      if (properties.reactivity.value_or(0) < 0)
        refuse("line ", row->line, ": the reactivity ", row->cell(columns_[reactivity]), " is negative");
      properties.secretion = number(secretion, "secretion", false);
      properties.start = number(start, "start value", false);
      properties.binding = sites_in(*row, notation);
      for (std::size_t k = 0; k < io::material_numbers.size(); ++k) {
        const auto [name, member] = io::material_numbers[k];
        properties.material[k] = number(static_cast<Role>(k), name, member == &Material::permeability);
      }
      if (given(wall)) properties.wall = lower_case(row->cell(columns_[wall]));
    }
  }

  std::vector<io::Format> formats_;
  std::map<std::string, std::size_t> exact_;
  std::multimap<double, std::size_t> numeric_;
  std::string content_;
  CellTable table_;
  TableRow header_;
  std::size_t width_ = 0;
  std::vector<std::size_t> columns_ = std::vector(unknown, none);
  std::vector<std::size_t> sites_;  ///< the columns of each kind's on rate and off rate
};

}  // namespace heatlightning::detail

namespace heatlightning::io {

HEATLIGHTNING_INLINE PropertyTable parse_properties(std::string_view bytes, std::span<const std::string> labels,
                                                    const ReadOptions& options) {
  return static_cast<PropertyTable>(detail::PropertyReader(bytes, labels, options));
}

}  // namespace heatlightning::io
