// Who hears whom, as `capture` prints and writes it.
#pragma once

#include "tables.hpp"

namespace examples::capture {

/// Those whose share is above the tolerance.
class Pairs {
 public:
  Pairs(const hl::Exchange& heard, double tolerance) {
    for (std::size_t from = 0; from < heard.body_count(); ++from) {
      for (const auto& [to, share] : heard.hearers(from)) {
        if (!(share <= tolerance)) all_.push_back({from, to, share});
      }
    }
  }

  void write(const Path& file, const Bodies& bodies) const {
    std::vector<hl::io::Column> columns{{"from", {}}, {"to", {}}, {"share", {}}};
    for (const Pair& pair : all_) {
      columns[0].labels.push_back(bodies.outlines[pair.from].label);
      columns[1].labels.push_back(bodies.outlines[pair.to].label);
      columns[2].values.push_back(pair.share);
    }
    hl::io::write_csv(file, columns);
  }

  /// The loudest pairs of two bodies.
  void print(const Bodies& bodies, double error) const {
    std::vector<Pair> loudest(10);
    const auto key = [](const Pair& pair) { return std::pair(pair.from != pair.to, pair.share); };
    loudest.erase(std::partial_sort_copy(all_.begin(), all_.end(), loudest.begin(), loudest.end(),
                                         [&](const Pair& a, const Pair& b) { return key(a) > key(b); }),
                  loudest.end());
    std::cout << "Pairs above the tolerance: " << all_.size()
              << ". The largest shares that one body takes in from another\n"
              << std::fixed << std::setprecision(supported_decimals(error));
    for (const Pair& pair : loudest) {
      if (pair.from == pair.to) break;
      std::cout << "  " << pair.share << "  from " << quote(bodies.outlines[pair.from].label) << " to "
                << quote(bodies.outlines[pair.to].label) << '\n';
    }
    std::cout << "error estimate " << std::defaultfloat << std::setprecision(2) << error << '\n';
  }

 private:
  struct Pair {
    std::size_t from, to;
    double share;
  };

  std::vector<Pair> all_;
};

}  // namespace examples::capture
