// Goes through the files and their planes, and gathers the results in one table.
#pragma once

#include "pictures.hpp"
#include "report.hpp"

namespace examples::tortuosity {

/// It refers to the request.
class Batch {
 public:
  explicit Batch(const Request& request) : request_(request) {
    for (const Path& file : request.files) {
      for (const std::size_t plane :
           request.all_planes ? planes_of(source(file, 0), request.reading) : std::vector{request.reading.plane})
        planes_.emplace_back(file, plane);
    }
    if (planes_.size() > 1 && request.saved_outlines) refuse("--save-outlines is for one file and one plane");
    for (const auto& fill : request.fills) {
      if (fill.id) never_seen_.insert(*fill.id);
    }
  }

  /// Once a sample has been solved, one that is refused loses only its own rows.
  Status run() {
    std::vector<std::string> planned{"tortuosity.csv"};
    for (std::size_t k = 0; k < planes_.size(); ++k) {
      planned.insert(planned.end(), {request_.folder.picture(numbered("flux", k)), numbered("flux", k) + ".vtk"});
      if (!request_.times.empty()) planned.push_back(request_.folder.picture(numbered("diffusivity", k)));
    }
    const Outputs outputs(request_.inputs(), request_.outputs(), request_.folder, planned,
                          R"(tortuosity\.csv|(flux|diffusivity)(_\d+)?\.(png|svg|pdf|vtk))");
    for (std::size_t k = 0; k < planes_.size(); ++k) {
      try {
        solve(k, outputs);
      } catch (const hl::InvalidInput& error) {
        if (planes_.size() == 1) throw;
        const std::string cause = error.what(), file = planes_[k].first.string() + ": ";
        const std::string message = name(k) + ": " + cause.substr(cause.starts_with(file) ? file.size() : 0);
        if (k == 0) refuse(message);
        std::cerr << "tortuosity: left out " << message << '\n';
        status_ = bad_input;
      }
    }
    require_values_seen();
    if (request_.table) table_.write(*request_.table);
    if (outputs.has_folder()) table_.write(outputs.file("tortuosity.csv"));
    outputs.finish();
    return status_;
  }

 private:
  /// The planes of one file share its bytes.
  Source source(const Path& file, std::size_t plane) {
    if (file != loaded_) bytes_ = naming(file.string(), [&] { return hl::io::read_file(file); });
    loaded_ = file;
    return {file, bytes_, plane};
  }

  [[nodiscard]] std::string numbered(Text stem, std::size_t k) const {
    return planes_.size() > 1 ? text(stem, '_', k + 1) : stem;
  }
  [[nodiscard]] std::string name(std::size_t k) const {
    return planes_[k].first.string() + (planes_[k].second > 0 ? text(", plane ", planes_[k].second) : "");
  }

  void solve(std::size_t k, const Outputs& outputs) {
    const auto& [file, plane] = planes_[k];
    const Sample sample =
        metered("reading", [&, own = source(file, plane)] { return Sample(request_, Bodies(request_, own)); });
    note_values(sample);
    if (planes_.size() == 1) require_values_seen();
    const Solved solved(request_, sample);
    const Report report{request_, sample, solved};
    planes_.size() == 1 ? report.print() : report.print_line(k + 1, name(k));
    std::cout.flush();
    table_.add(report, file, plane);
    if (solved.missed_near) {
      std::cerr << text("tortuosity: ", name(k), ": the tolerance of ", request_.options.tolerance,
                        " was missed, mostly near ", *solved.missed_near, '\n');
      status_ = std::max(status_, missed_tolerance);
    }
    if (!outputs.has_folder()) return;
    const Meter meter("drawing");
    draw_flux(outputs.picture(numbered("flux", k)), sample, solved);
    write_flux(outputs.file(numbered("flux", k) + ".vtk"), sample, solved);
    if (!request_.times.empty())
      draw_diffusivity(outputs.picture(numbered("diffusivity", k)), sample.look, request_.times, solved);
  }

  void note_values(const Sample& sample) {
    if (!sample.of_phases) never_seen_.clear();
    for (Text id : sample.ids) never_seen_.erase(id);
    any_pores_ = any_pores_ || sample.has_pores;
    if (sample.ids.size() + (sample.has_pores ? 1 : 0) < 2 || !values_.empty()) return;
    for (Text id : sample.ids) values_.add(id);
  }

  /// A plane may lack a phase. But a value that is in none of them is a slip, unless each is all of one value; or it is
  /// the 0 of one plane out of a stack.
  void require_values_seen() const {
    if (values_.empty()) return;
    const hl::io::PixelValues& pores = request_.reading.background;
    if (!any_pores_ && !(request_.reading.plane > 0 && pores.size() == 1 && pores[0] == 0))
      refuse("no pixel has a value that --conducts names; the values are ", values_.list());
    if (!never_seen_.empty())
      refuse("--fill: no body has the value ", quote(*never_seen_.begin()), "; beside the pores, the values are ",
             values_.list());
  }

  const Request& request_;
  std::vector<std::pair<Path, std::size_t>> planes_;
  Path loaded_;
  std::string bytes_;
  ResultTable table_;
  std::set<std::string> never_seen_;  ///< of the ids that --fill names
  hl::io::Tally values_;              ///< of the first sample that has several
  bool any_pores_ = false;
  Status status_ = done;
};

}  // namespace examples::tortuosity
