// The table of --data as observations, with the probes that they are of.
#pragma once

#include <regex>

#include "probes.hpp"

namespace examples::capture {

/// It refers to all that it is given.
class Data {
 public:
  Data(const Request& request, const Bodies& bodies, Probes given)
      : probes(std::move(given)),
        request_(request),
        bodies_(bodies),
        roster_(bodies.roster(request)),
        points_and_shapes_(probes.all.size()) {
    const hl::io::MeasurementTable table =
        hl::io::parse_measurements(hl::io::read_file(*request.data_file), request.reading);
    if (!table.has_times && !request.steady)
      refuse("no column is headed as the time; for the steady state, give --steady");
    hl::io::Tally at_start;
    std::map<std::string, std::size_t> known;
    for (const auto& [series, time, value, sigma, line] : table.rows) {
      naming(text("line ", line), [&, &name = series, t = time, y = value, spread = sigma, number = line] {
        if (t < 0) refuse("the time ", t, " is negative");
        if (request.steady && t < infinity) refuse("it has a time, but --steady has none");
        if (t == 0) return at_start.add(text("line ", number));
        if (!known.contains(name)) known[name] = find(name, table);
        observations.push_back({known[name], t, y, spread});
      });
    }
    at_start.report(request.reading.notify, "left out values at the time 0, which the start itself sets");
  }

  Probes probes;
  std::vector<hl::Observation> observations;

 private:
  static bool has_word(Text title, const char* words) {
    return std::regex_search(title, std::regex(text("(^|[^a-z])(", words, ")($|[^a-z])"), std::regex::icase));
  }

  /// A number such as 7.0 is also the id 7.
  [[nodiscard]] std::optional<std::size_t> body(Text id) const {
    const std::optional<double> number = hl::io::parse_number(id);
    const auto found = roster_.look_up(id, request_.reading.formats);
    return found || !number ? found : roster_.look_up(hl::io::format_number(*number), request_.reading.formats);
  }

  /// A probe is known by its title, by its id in the file of probes or, if it has none, by its number from 1.
  [[nodiscard]] std::optional<std::size_t> probe(Text name, bool amount) const {
    const auto first = probes.titles.begin(), end = first + static_cast<std::ptrdiff_t>(points_and_shapes_);
    for (Text title : {name, (amount ? "amount in " : "mean over ") + name, "value at " + name}) {
      const auto same = [&](Text other) {
        return hl::io::normal_form(other, request_.reading.formats) ==
               hl::io::normal_form(title, request_.reading.formats);
      };
      if (const auto found = std::find_if(first, end, same); found != end)
        return static_cast<std::size_t>(found - first);
    }
    const double number = hl::io::parse_number(name).value_or(0);
    if (number >= 1 && number <= to_double(request_.probes.size()) && number == std::floor(number))
      return static_cast<std::size_t>(number) - 1;
    return {};
  }

  /// The probe for what a title says of a body.
  std::size_t of_body(std::size_t k, Text title) {
    const std::string& id = bodies_.outlines[k].label;
    if (has_word(title, "content"))
      probes.add(hl::ContentOf{k}, "content of " + id);
    else if (has_word(title, "wall"))
      probes.add(hl::MeanOnWall{k}, "wall mean of " + id);
    else if (has_word(title, "rate|flux") || request_.steady)
      probes.add(hl::FluxInto{k}, "rate into " + id);
    else
      probes.add(hl::CapturedBy{k}, "captured by " + id);
    return probes.all.size() - 1;
  }

  std::size_t find(Text series, const hl::io::MeasurementTable& table) {
    std::smatch titled;
    if (std::regex_match(series, titled, std::regex("(captured by|rate into|content of|wall mean of) (.*)")) &&
        body(titled[2]))
      return of_body(*body(titled[2]), titled[1]);
    const bool only_probes = has_word(table.key, "probe|sensor|detector|piezometer");
    const auto as_body = only_probes ? std::nullopt : body(series),
               as_probe = probe(series, has_word(table.quantity, "amount"));
    if (as_body && as_probe)
      refuse(quote(series), " names both an outline and a probe; head the column probe, or write \"captured by ",
             hl::io::printable(series), '"');
    if (as_body) return of_body(*as_body, table.quantity);
    if (as_probe) return *as_probe;
    // One series needs no name, if it can be of only one thing.
    const bool alone = table.key.empty() && std::all_of(table.rows.begin(), table.rows.end(),
                                                        [&](const auto& row) { return row.series == series; });
    if (alone && (points_and_shapes_ == 1 || (points_and_shapes_ == 2 && probes.titles[1].starts_with("amount"))))
      return points_and_shapes_ == 2 && has_word(series, "amount") ? 1 : 0;
    if (alone && points_and_shapes_ == 0 && bodies_.outlines.size() == (bodies_.room ? 2U : 1U))
      return of_body(bodies_.room == 0 ? 1 : 0, series);
    if (alone) refuse("nothing says what the values are of; add a column of ids, or of probes");
    refuse("no ", only_probes ? "" : "outline or ", "probe has the id ", quote(series),
           "; those of --probe are counted from 1");
  }

  const Request& request_;
  const Bodies& bodies_;
  const Roster roster_;
  std::size_t points_and_shapes_;  ///< the probes that the options gave
};

}  // namespace examples::capture
