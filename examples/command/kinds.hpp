// Whether each body is solid or filled, and with what: from --wall, --fill and --properties.
#pragma once

#include "scene_request.hpp"

namespace examples::command {

struct Kind {
  Wall wall{};  ///< unless it is filled
  std::optional<hl::Material> material{};
  std::optional<double> start{};        ///< of a filled body, if it has its own
  std::map<std::string, Wall> sides{};  ///< of a frame, by name, where they differ from its wall

  [[nodiscard]] bool any_wall(const std::function<bool(const Wall&)>& holds) const {
    return holds(wall) || std::any_of(sides.begin(), sides.end(), [&](const auto& side) { return holds(side.second); });
  }

  [[nodiscard]] bool produces() const { return material && material->production != 0; }
  [[nodiscard]] bool gives_off() const { return produces() || any_wall(&Wall::gives_off); }
};

/// The ids of the outlines, each once, and which of them is the room.
struct Roster {
  std::vector<std::string> ids;
  std::vector<std::size_t> id_of;  ///< each outline; the regions of a phase may share one
  std::optional<std::size_t> room;
  bool phases = false;  ///< the ids are the values of an image, in which one that is named may be absent

  [[nodiscard]] bool is_frame(std::size_t k) const { return k == room && ids[k] == "frame"; }
  [[nodiscard]] std::optional<std::size_t> room_outline() const {
    if (!room) return {};
    return static_cast<std::size_t>(std::find(id_of.begin(), id_of.end(), *room) - id_of.begin());
  }
  [[nodiscard]] bool has_bodies() const { return ids.size() > (room ? 1U : 0U); }

  /// In a file of one outline, 0 names it too.
  [[nodiscard]] std::optional<std::size_t> look_up(Text id, std::span<const hl::io::Format> formats) const {
    const std::string wanted = hl::io::normal_form(id, formats);
    for (std::size_t k = 0; k < ids.size(); ++k) {
      if (hl::io::normal_form(ids[k], formats) == wanted) return k;
    }
    return ids.size() == 1 && id == "0" && !phases ? std::optional<std::size_t>(0) : std::nullopt;
  }

  [[nodiscard]] std::size_t find(Text id, std::span<const hl::io::Format> formats) const {
    if (const auto k = look_up(id, formats)) return *k;
    refuse("no outline has the id ", quote(id), "; capture --list shows them");
  }
};

/// What is set for all gives way to a body's properties, and those to what is set for that body.
class Kinds {
 public:
  Kinds(const SceneRequest& request, const hl::io::ReadOptions& reading, const Roster& roster)
      : request_(request), reading_(reading), roster_(roster), given_(roster.ids.size()), starts_(given_.size()) {
    set_for_all();
    if (request.properties && (roster.has_bodies() || !roster.phases))
      naming(request.properties->string(), [&] { read_properties(); });
    set_singly();
    if (request.properties) naming(request.properties->string(), [&] { require_no_gaps(); });
    for (const std::size_t k : roster.id_of) all.push_back(kind_of(k));
    require_all_used();
  }

  std::vector<Kind> all;  ///< of each outline

 private:
  /// All that has been said of one body. With `numbers` it is filled.
  struct Given {
    std::optional<Wall> wall{};
    std::optional<MaterialNumbers> numbers{};
    bool by_row = false;  ///< the properties fill it
    std::vector<hl::Binding> binding{};

    void fill(const Filling& more) {
      MaterialNumbers merged = numbers.value_or(more.numbers);
      for (std::size_t k = 0; k < merged.size(); ++k) merged[k] = more.numbers[k] ? more.numbers[k] : merged[k];
      *this = {{}, merged, by_row, more.binding.empty() ? binding : more.binding};
    }
    [[nodiscard]] bool insulates() const { return numbers && (*numbers)[0] == 0.0; }
  };

  /// An image's frame keeps the heat in, unless it is given a wall by name.
  [[nodiscard]] std::optional<Wall> default_wall(std::size_t k) const {
    return roster_.is_frame(k) ? Wall{0} : common_;
  }

  void set_for_all() {
    for (const auto& [id, wall] : request_.walls) {
      if (!id) common_ = wall;
    }
    for (std::size_t k = 0; k < given_.size(); ++k) {
      given_[k].wall = default_wall(k);
      for (const auto& [id, numbers] : request_.fills) {
        if (!id && k != roster_.room) given_[k].fill(numbers);
      }
    }
  }

  void read_properties() {
    const hl::io::PropertyTable table = hl::io::parse_properties(request_.property_bytes, roster_.ids, reading_);
    columns_ = table.material_columns;
    for (std::size_t k = 0; k < given_.size(); ++k) {
      const hl::io::BodyProperties& row = table.bodies[k];
      if (row.line == 0 && k != roster_.room) unlisted_.add(roster_.ids[k]);
      const bool walled = !row.wall.empty() || row.reactivity || row.secretion.value_or(0) != 0;
      const bool filled = row.material != MaterialNumbers{} || !row.binding.empty();
      starts_[k] = row.start;
      naming(text("line ", row.line), [&] {
        if (walled && filled)
          refuse(quote(roster_.ids[k]), " has both a wall and a material; a filled body has no wall");
        if (filled) given_[k].fill({row.material, row.binding});
        if (walled || (row.secretion && given_[k].wall)) given_[k] = {default_wall(k).value_or(Wall()).updated(row)};
        given_[k].by_row = row.line != 0 && !walled && (filled || !request_.solids_have_walls);
      });
    }
    if (!table.strangers.empty() && !unlisted_.empty())
      refuse("these outlines have no row: ", unlisted_.list(),
             "; and these rows have no outline: ", table.strangers.list(),
             ". The ids seem to differ; mend them, or delete those rows");
    table.strangers.report(reading_.notify, "ignored rows of properties whose id matches no outline");
  }

  void set_singly() {
    std::vector<bool> walled(given_.size());
    for (const auto& [id, wall] : request_.walls) {
      if (!id) continue;
      if ((*id == "left" || *id == "right" || *id == "top" || *id == "bottom") &&
          !roster_.look_up(*id, reading_.formats)) {
        if (!roster_.room || !roster_.is_frame(*roster_.room))
          refuse("--wall ", *id, " is a side of the frame, and so needs --room frame");
        sides_[*id] = wall;
        continue;
      }
      const std::size_t k = naming("--wall", [&, name = *id] { return roster_.find(name, reading_.formats); });
      given_[k] = {wall};
      walled[k] = true;
    }
    for (const auto& [id, value] : request_.starts) {
      if (id) starts_[naming("--start", [&, name = *id] { return roster_.find(name, reading_.formats); })] = value;
    }
    for (const auto& [id, numbers] : request_.fills) {
      if (!id || (roster_.phases && !roster_.look_up(*id, reading_.formats))) continue;
      const std::size_t k = naming("--fill", [&, name = *id] { return roster_.find(name, reading_.formats); });
      if (walled[k]) refuse(quote(roster_.ids[k]), " has both a --wall and a --fill; a filled body has no wall");
      given_[k].fill(numbers);
    }
  }

  /// What the table gives for others and not for one body must come from an option. Only decay and production are
  /// plainly 0 when they are left out.
  void require_no_gaps() const {
    for (std::size_t n = 0; n < columns_.size(); ++n) {
      const auto [name, member] = hl::io::material_numbers[n];
      if (!columns_[n] || member == &hl::Material::decay_rate || member == &hl::Material::production) continue;
      hl::io::Tally lacking;
      for (std::size_t k = 0; k < given_.size(); ++k) {
        if (given_[k].by_row && !given_[k].insulates() && !given_[k].numbers.value_or(MaterialNumbers())[n])
          lacking.add(roster_.ids[k]);
      }
      if (!lacking.empty())
        refuse("these have no ", name, ": ", lacking.list(), "; fill it in, or give one for such bodies with --fill ",
               name, ":N");
    }
    hl::io::Tally bare;
    for (std::size_t k = 0; k < given_.size() && request_.solids_have_walls; ++k) {
      if (!given_[k].wall && !given_[k].numbers) bare.add(roster_.ids[k]);
    }
    if (!bare.empty())
      refuse("these are left with no wall: ", bare.list(),
             "; give one for such bodies, as with --wall absorbing or --wall reflecting");
    unlisted_.report(reading_.notify, "these have no row of properties");
  }

  /// What is not given is as in the medium, without its decay. A diffusivity of 0 makes a solid that reflects.
  [[nodiscard]] Kind kind_of(std::size_t k) const {
    const auto& [wall, numbers, by_row, binding] = given_[k];
    if (starts_[k].value_or(0) != 0 && (!numbers || given_[k].insulates()))
      refuse(quote(roster_.ids[k]), " has a start, but is solid; let the particles in with --fill");
    if (!numbers)
      return {.wall = wall.value_or(Wall()), .sides = roster_.is_frame(k) ? sides_ : std::map<std::string, Wall>()};
    hl::Material material = (*numbers)[0] ? hl::Material{} : request_.medium();
    material.binding = binding;
    for (std::size_t n = 0; n < numbers->size(); ++n) {
      if ((*numbers)[n]) material.*hl::io::material_numbers[n].second = *(*numbers)[n];
    }
    if (given_[k].insulates() && material.production == 0) return {Wall{0}};
    hl::validate(material, "outline " + quote(roster_.ids[k]));
    return {{}, material, starts_[k]};
  }

  void require_all_used() const {
    hl::io::Tally solids;
    bool any_filled = false, takes_common = false;
    for (std::size_t k = 0; k < given_.size(); ++k) {
      any_filled = any_filled || given_[k].numbers;
      if (given_[k].numbers) continue;
      if (k != roster_.room) solids.add(roster_.ids[k]);
      takes_common = takes_common || !roster_.is_frame(k) || common_ == Wall{0};
    }
    if (common_ && !takes_common)
      refuse("--wall is for solid bodies, but every body is filled; a frame's is --wall frame=KIND");
    const auto for_all = [](const Setting<Filling>& fill) { return !fill.id; };
    if (std::none_of(request_.fills.begin(), request_.fills.end(), for_all)) return;
    if (!any_filled && !roster_.phases)
      refuse("--fill has no body to fill: each is the room, or has a wall of its own");
    solids.report(reading_.notify, "these have a wall of their own, and so stay solid");
  }

  const SceneRequest& request_;
  const hl::io::ReadOptions& reading_;
  const Roster& roster_;
  std::vector<Given> given_;
  std::vector<std::optional<double>> starts_;
  std::map<std::string, Wall> sides_;
  std::optional<Wall> common_;
  hl::io::MaterialColumns columns_{};
  hl::io::Tally unlisted_;
};

}  // namespace examples::command
