// Whether each body is solid or filled, and with what: from --wall, --fill and --properties.
#pragma once

#include "walls.hpp"

namespace examples::command {

struct Kind {
  Wall wall{};  ///< unless it is filled
  std::optional<hl::Material> material{};

  [[nodiscard]] bool produces() const { return material && material->production != 0; }
  [[nodiscard]] bool gives_off() const { return produces() || wall.gives_off(); }

  /// Only the numbers that are given change. At first it is like the `medium`, without its decay.
  void fill(const hl::detail::MaterialNumbers& numbers, const hl::Options& medium) {
    hl::Material own = material.value_or(hl::Material{medium.diffusivity});
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      double& number = own.*hl::detail::material_numbers[k].second;
      number = numbers[k].value_or(number);
    }
    *this = {{}, own};
  }
};

/// From NAME:NUMBER,NAME:NUMBER. A number with no name is the diffusivity.
inline hl::detail::MaterialNumbers named_numbers(const std::string& list) {
  const auto& known = hl::detail::material_numbers;
  hl::detail::MaterialNumbers all;
  for (const std::string& item : words(list, ',')) {
    const std::size_t colon = item.find(':');
    const std::string name = colon == std::string::npos ? "diffusivity" : item.substr(0, colon),
                      value = item.substr(colon + 1);
    const auto* own = std::find_if(known.begin(), known.end(), [&](const auto& pair) { return pair.first == name; });
    if (own == known.end()) refuse(quote(name), " is not diffusivity, capacity, decay, production or permeability");
    std::optional<double>& place = all[static_cast<std::size_t>(own - known.begin())];
    if (place) refuse("the ", name, " is given twice in ", quote(list));
    place =
        hl::detail::names_infinity(value) ? hl::detail::infinity : naming("the " + name, [&] { return number(value); });
  }
  return all;
}

/// What is set for all gives way to a body's properties, and those to what is set for that body.
class Kinds {
 public:
  using Find = std::function<std::size_t(const std::string&)>;

  Kinds(const SceneRequest& request, std::span<const std::string> labels, std::optional<std::size_t> room,
        const Find& find)
      : all(labels.size()), request_(request), labels_(labels) {
    for (const std::string& wall : request.walls) {
      if (for_all(wall)) common_ = named_wall(wall);
    }
    all.assign(all.size(), {common_.value_or(Wall())});
    for (const std::string& fill : request.fills) {
      for (std::size_t k = 0; k < all.size() && for_all(fill); ++k) {
        if (k != room) all[k].fill(named_fill(fill), request.options);
      }
    }
    if (request.properties) naming(request.properties->string(), [&] { read(*request.properties); });
    set_singly(find);
    require_all_used(room);
  }

  std::vector<Kind> all;

 private:
  static bool for_all(const std::string& setting) { return setting.find('=') == std::string::npos; }

  static Wall named_wall(const std::string& setting) {
    return naming("--wall", [&] { return Wall::named(setting.substr(setting.rfind('=') + 1)); });
  }

  static hl::detail::MaterialNumbers named_fill(const std::string& setting) {
    return naming("--fill", [&] { return named_numbers(setting.substr(setting.rfind('=') + 1)); });
  }

  void read(const Path& file) {
    const hl::detail::PropertyTable table(hl::detail::read_file(file), labels_, request_.reading);
    for (std::size_t k = 0; k < all.size(); ++k) {
      const hl::detail::BodyProperties& row = table.bodies[k];
      const bool solid = !row.wall.empty() || row.reactivity || row.secretion;
      const bool filled = row.material != hl::detail::MaterialNumbers{};
      naming(text("line ", row.line), [&] {
        if (solid && filled) refuse(quote(labels_[k]), " has both a wall and a material; a filled body has no wall");
        if (filled) all[k].fill(row.material, request_.options);
        if (!solid) return;
        all[k] = {common_.value_or(Wall())};
        all[k].wall.update(row);
      });
    }
  }

  void set_singly(const Find& find) {
    const auto body = [&](const std::string& setting) { return find(setting.substr(0, setting.rfind('='))); };
    std::vector<bool> walled(all.size());
    for (const std::string& wall : request_.walls) {
      if (for_all(wall)) continue;
      all[body(wall)] = {named_wall(wall)};
      walled[body(wall)] = true;
    }
    for (const std::string& fill : request_.fills) {
      if (for_all(fill)) continue;
      const std::size_t k = naming("--fill", [&] { return body(fill); });
      if (walled[k]) refuse(quote(labels_[k]), " has both a --wall and a --fill; a filled body has no wall");
      all[k].fill(named_fill(fill), request_.options);
    }
  }

  void require_all_used(std::optional<std::size_t> room) const {
    hl::detail::Tally solids;
    std::size_t filled = 0;
    for (std::size_t k = 0; k < all.size(); ++k) {
      if (const auto& own = all[k].material) hl::detail::validate(*own, "outline " + quote(labels_[k]));
      if (all[k].material) ++filled;
      if (!all[k].material && k != room) solids.add(labels_[k]);
    }
    if (common_ && filled == all.size()) refuse("--wall is for solid bodies and the room, but every body is filled");
    if (std::none_of(request_.fills.begin(), request_.fills.end(), for_all)) return;
    if (filled == 0) refuse("--fill has no body to fill: each is the room, or has a wall of its own");
    solids.report(request_.reading.notify, "these have a wall of their own, and so stay solid");
  }

  const SceneRequest& request_;
  std::span<const std::string> labels_;
  std::optional<Wall> common_;
};

}  // namespace examples::command
