// What --wall and --fill say of one body, or of all.
#pragma once

#include "walls.hpp"

namespace examples::command {

using hl::io::MaterialNumbers;

/// What is said of a material.
struct Filling {
  MaterialNumbers numbers{};
  std::vector<hl::Binding> binding{};
};

/// From NAME:NUMBER,NAME:NUMBER. A number with no name is the diffusivity. Each `on` goes with one `off`, in order.
inline Filling named_numbers(const std::string& list) {
  const auto& known = hl::io::material_numbers;
  MaterialNumbers all;
  std::vector<double> on, off;
  for (const std::string& item : words(list, ',')) {
    const std::size_t colon = item.find(':');
    const std::string name = colon == std::string::npos ? "diffusivity" : item.substr(0, colon),
                      value = item.substr(colon + 1);
    if (name == "on" || name == "off") {
      (name == "on" ? on : off).push_back(naming("the " + name + " rate", [&] { return positive(value); }));
      continue;
    }
    const auto* own = std::find_if(known.begin(), known.end(), [&](const auto& pair) { return pair.first == name; });
    if (own == known.end())
      refuse(quote(name), " is not diffusivity, capacity, decay, production, permeability, on or off");
    std::optional<double>& place = all[static_cast<std::size_t>(own - known.begin())];
    if (place) refuse("the ", name, " is given twice in ", quote(list));
    place = hl::io::names_infinity(value) ? infinity : naming("the " + name, [&] { return number(value); });
  }
  if (on.size() != off.size()) refuse("each kind of site needs both an on and an off rate, in ", quote(list));
  Filling filling{all};
  for (std::size_t k = 0; k < on.size(); ++k) filling.binding.push_back({on[k], off[k]});
  return filling;
}

/// From [ID=]VALUE.
template <class Value>
struct Setting {
  std::optional<std::string> id;  ///< none for all bodies
  Value value;

  Setting(Text given, Value (*parse)(Text)) : value(parse(given.substr(given.rfind('=') + 1))) {
    if (given.find('=') != std::string::npos) id = given.substr(0, given.rfind('='));
  }
};

}  // namespace examples::command
