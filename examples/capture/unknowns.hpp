// The numbers of a command line that --fit can name.
#pragma once

#include "request.hpp"

namespace examples::capture {

struct Unknown {
  std::string name;
  double* value;  ///< in the request
  bool positive = true;
};

/// All that a request has, in an order that their values do not change.
inline std::vector<Unknown> unknowns_of(Request& request) {
  std::vector<Unknown> all{{"diffusivity", &request.diffusivity}, {"decay", &request.decay}};
  if (std::optional<hl::Tensor>& d = request.tensor) {
    all[0] = {"xx", &d->xx};
    all.insert(all.begin() + 1, {{"xy", &d->xy, false}, {"yy", &d->yy}});
  }
  const auto add_point = [&](Text x, Text y, Point& z) {
    auto* parts = reinterpret_cast<double*>(&z);
    all.insert(all.end(), {{x, parts, false}, {y, parts + 1, false}});
  };
  if (request.drift) add_point("drift_x", "drift_y", *request.drift);
  if (request.flow) add_point("flow_x", "flow_y", *request.flow);
  const auto numbered = [](Text name, std::size_t k) { return k == 0 ? name : text(name, k + 1); };
  const auto add_sites = [&](Text prefix, std::vector<hl::Binding>& sites) {
    for (std::size_t k = 0; k < sites.size(); ++k)
      all.insert(all.end(), {{numbered(prefix + "on", k), &sites[k].on}, {numbered(prefix + "off", k), &sites[k].off}});
  };
  const auto prefix = [](const auto& setting) { return setting.id ? *setting.id + '=' : ""; };
  add_sites("", request.binding);
  if (request.constant_rate) all.push_back({"rate", &*request.constant_rate, false});
  for (std::size_t k = 0; k < request.sources.size(); ++k) {
    add_point(numbered("x", k), numbered("y", k), request.sources[k].position);
    all.push_back({numbered("strength", k), &request.sources[k].strength, false});
  }
  for (Setting<double>& start : request.starts) all.push_back({prefix(start) + "start", &start.value, false});
  for (Setting<Wall>& setting : request.walls) {
    Wall& wall = setting.value;
    if (wall.secretion) all.push_back({prefix(setting) + "secretion", &*wall.secretion, false});
    if (!wall.absorbing() && wall.reactivity > 0) all.push_back({prefix(setting) + "reactivity", &wall.reactivity});
    if (wall.value != 0) all.push_back({prefix(setting) + (wall.absorbing() ? "held" : "ambient"), &wall.value, false});
  }
  for (Setting<Filling>& setting : request.fills) {
    // Without an id, these names would be those of the medium.
    const std::string inside = setting.id ? prefix(setting) : "fill:";
    for (std::size_t n = 0; n < setting.value.numbers.size(); ++n) {
      const std::string name(hl::io::material_numbers[n].first);
      if (std::optional<double>& number = setting.value.numbers[n]; number && std::isfinite(*number))
        all.push_back({(name == "diffusivity" || name == "decay" ? inside : prefix(setting)) + name, &*number,
                       name != "production"});
    }
    add_sites(inside, setting.value.binding);
  }
  return all;
}

/// The numbers that --fit names, each with its option's value as the start.
class Sought {
 public:
  explicit Sought(Request request) : request_(std::move(request)) {
    request_.reading.notify = {};
    const std::vector<Unknown> all = unknowns_of(request_);
    for (Text name : request_.fitted) {
      const auto found =
          std::find_if(all.rbegin(), all.rend(), [&](const Unknown& unknown) { return unknown.name == name; });
      if (found == all.rend()) {
        std::string names;
        for (const Unknown& unknown : all) names += (names.empty() ? "" : ", ") + hl::io::printable(unknown.name);
        refuse("--fit: no option sets ", quote(name), ". These can be fitted: ", names,
               ". For another, give its option with a first guess");
      }
      if (std::count(request_.fitted.begin(), request_.fitted.end(), name) > 1)
        refuse("--fit: ", quote(name), " is named twice");
      if (found->positive && *found->value <= 0)
        refuse("--fit: ", quote(name), " needs a first guess above 0, from its option");
      places_.push_back(static_cast<std::size_t>(all.rend() - found) - 1);
      parameters.push_back({hl::io::printable(name, 200), *found->value, found->positive ? 0 : -infinity});
    }
  }

  std::vector<hl::Parameter> parameters;

  /// The request with these values for them.
  [[nodiscard]] Request at(const std::vector<double>& values) const {
    Request moved = request_;
    const std::vector<Unknown> all = unknowns_of(moved);
    for (std::size_t k = 0; k < places_.size(); ++k) *all[places_[k]].value = values[k];
    if (moved.constant_rate) moved.rate = *moved.constant_rate * hl::TimeProfile();
    return moved;
  }

 private:
  Request request_;
  std::vector<std::size_t> places_;  ///< among the unknowns
};

}  // namespace examples::capture
