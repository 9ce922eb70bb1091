// What the command lines of the programs are made of, and how the programs end.
#pragma once

#include "../support/figure.hpp"

namespace examples::command {

using Text = const std::string&;

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw hl::InvalidInput(text(parts...));
}

inline std::string quote(std::string_view label) { return '"' + hl::io::printable(label) + '"'; }

/// Bad input in the work is refused under this name.
template <std::invocable Work>
auto naming(const std::string& name, const Work& work) try {
  return work();
} catch (const hl::InvalidInput& error) {
  refuse(name, ": ", error.what());
}

inline std::vector<std::string> words(std::string_view list, char separator) {
  std::vector<std::string> all;
  for (std::size_t start = 0, end = 0; start <= list.size(); start = end + 1) {
    end = std::min(list.find(separator, start), list.size());
    all.emplace_back(list.substr(start, end - start));
  }
  return all;
}

inline std::vector<double> numbers(std::string_view value, char separator) {
  std::vector<double> result;
  for (const std::string& word : words(value, separator)) {
    const std::optional<double> number = hl::io::parse_number(word);
    if (!number) refuse(quote(word), " is not a finite number");
    result.push_back(*number);
  }
  return result;
}

inline double number(std::string_view value) { return numbers(value, '\0').at(0); }

inline double positive(std::string_view value) {
  if (number(value) <= 0) refuse("it must be positive, but is ", value);
  return number(value);
}

inline std::size_t whole(double value, double least, double most) {
  if (value < least || value > most || value != std::floor(value))
    refuse(value, " is not a whole number from ", least, " to ", most);
  return static_cast<std::size_t>(value);
}

/// A list, or FIRST:LAST:COUNT at equal ratios. They ascend.
inline std::vector<double> times_of(Text value) {
  const bool span = value.find(':') != std::string::npos;
  std::vector<double> times = numbers(value, span ? ':' : ',');
  if (span && times.size() != 3) refuse("it needs FIRST:LAST:COUNT, not ", quote(value));
  for (const double t : times) {
    if (t <= 0) refuse("each number must be positive, but one is ", t);
  }
  if (span) times = log_spaced(times[0], times[1], whole(times[2], 2, 100'000));
  std::sort(times.begin(), times.end());
  return times;
}

/// Options in groups, and the names of files.
class CommandLine {
 public:
  enum Count { once, repeatable };

  /// The help calls the file of outlines by this name. If that is not FILE, then FILE is the `other_file`.
  CommandLine(std::string program, std::string purpose, std::string outlines = "FILE", std::string other_file = {})
      : program_(std::move(program)),
        purpose_(std::move(purpose)),
        outlines_(std::move(outlines)),
        other_file_(std::move(other_file)) {}

  /// For the options that follow.
  void group(Text title) { group_ = title; }
  void option(Text name, Text value, Text meaning, std::function<void(Text)> set, Count count = once) {
    options_.push_back({group_, name, meaning, value, std::move(set), count});
  }
  void flag(Text name, bool& value, Text meaning) { options_.push_back({group_, name, meaning, {}, {}, once, &value}); }

  /// Returns the files; none if it has printed the help instead.
  [[nodiscard]] std::vector<Path> parse(int argc, const char* const* argv, Count files) const;

 private:
  struct Option {
    std::string group, name, meaning, value;
    std::function<void(Text)> set;
    Count count;
    bool* flag = nullptr;
  };

  std::string program_, purpose_, outlines_, other_file_, group_;
  std::vector<Option> options_;
};

enum Status { done, missed_tolerance, bad_input, failed };

/// The body of a program's `main`.
inline Status guarded(const char* program, const std::function<Status()>& run) try {
  const Status status = run();
  if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
  return status;
} catch (const std::exception& error) {
  std::cerr << program << ": " << error.what() << '\n';
  return dynamic_cast<const std::invalid_argument*>(&error) != nullptr ? bad_input : failed;
}

}  // namespace examples::command
