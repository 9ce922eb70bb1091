// The names of the columns in a table of properties, and those that only look like them.
#pragma once

#include <set>

#include "heatlightning/detail/io/support/names.hpp"

namespace heatlightning::detail {

inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row = first_indices(b.size() + 1);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t k = 0; k < b.size(); ++k)
      diagonal = std::exchange(row[k + 1], std::min({row[k] + 1, row[k + 1] + 1, diagonal + (letter == b[k] ? 0 : 1)}));
  }
  return row.back();
}

/// Whether a title has a word that is nearly the `known` one: mistyped, shortened, or run on.
inline bool nearly_names(std::string_view title, std::string_view known) {
  const std::vector<std::string> words = words_in(title);
  return std::any_of(words.begin(), words.end(), [&](std::string_view word) {
    if (word.starts_with(known) || (word.size() >= 4 && known.starts_with(word))) return true;
    if (word[0] != known[0] || word == "well" || word.size() > known.size() + 2) return false;
    return edit_distance(word, known) <= (known.size() >= 10 ? 2U : 1U) ||
           std::is_permutation(word.begin(), word.end(), known.begin(), known.end());
  });
}

/// The property that a title gives in other terms, or else nothing.
inline std::string_view property_behind(std::string_view title) {
  const std::vector<std::string> words = words_in(title.substr(0, title.find_first_of("([")));
  if (names(title, {"diffusion", "conductivity"}) || words == std::vector<std::string>{"d"}) return "diffusivity";
  if (names(title, {"half life", "halflife", "lifetime", "degradation"})) return "decay";
  if (names(title, {"resistance"})) return "permeability";
  if (names(title, {"partition"})) return "capacity";
  return names(title, {"absorption"}) ? "reactivity" : "";
}

/// A column with one of the two rates of a kind of site, such as "on", "k_off" or "kon2 (1/s)".
struct SiteColumn {
  bool on = false;
  std::string site;       ///< its number, or empty
  bool doubtful = false;  ///< the bare word may mean something else, unless its partner is there

  static std::optional<SiteColumn> of(std::string_view title) {
    std::string word, number;
    for (const char letter : lower_case(title.substr(0, title.find_first_of("([")))) {
      if (letter >= 'a' && letter <= 'z') word += letter;
      if (is_digit(letter)) number += letter;
    }
    const std::size_t letters = word.size();
    for (const std::string_view filler : {"binding", "rate", "pers"}) word = replace_all(word, filler, "");
    if (word.starts_with('k')) word.erase(0, 1);
    if (word != "on" && word != "off") return {};
    return SiteColumn{word == "on", number, letters == word.size()};
  }
};

/// A bare "start" is as likely the frame in which a track begins.
inline bool names_a_start(std::string_view title) {
  return names(title, {"start", "initial"}) && names(title, {"value", "concentration", "density", "temperature"});
}

/// Whether the rest of a title that holds `known` only says where that is, or in what unit. The rest of "decay time",
/// "decay (s)" and "log diffusivity" makes another quantity of it.
inline bool plainly_names(std::string_view title, std::string_view known) {
  static const std::set<std::string, std::less<>> harmless{
      "rate",    "constant", "const", "coefficient", "coeff",  "coef",     "value",
      "type",    "kind",     "heat",  "thermal",     "of",     "wall",     "membrane",
      "surface", "cell",     "body",  "inner",       "inside", "internal", "intracellular",
      "in",      "per",      "inv",   "nm",          "um",     "mm",       "cm",
      "m",       "micron",   "px",    "ms",          "s",      "sec",      "min",
      "h",       "hr",       "hour",  "day",         "k",      "d",        "p",
      "q"};
  const std::vector<std::string> words = words_in(title.substr(0, title.find_first_of("([")));
  const bool a_time = known == "decay" &&
                      names(title, {"ms", "s", "sec", "seconds", "min", "minutes", "h", "hr", "hours", "d", "days"}) &&
                      !names(title, {"rate", "per", "inv"}) && title.find_first_of("/1\xb9") == std::string_view::npos;
  return !a_time && !names(title, {"per cell", "log", "ln", "sd", "std", "sem", "error", "relative"}) &&
         std::all_of(words.begin(), words.end(),
                     [&](const std::string& word) { return word == known || harmless.contains(word); });
}

}  // namespace heatlightning::detail
