// Where the results go, such that none lands on an input or on another, and a folder holds those of one run.
#pragma once

#include <regex>

#include "command_line.hpp"

namespace examples::command {

/// A file, and the option or the role that names it. It is looked up once, for a batch compares many pairs.
class NamedFile {
 public:
  NamedFile(std::string role_, Path path_) : role(std::move(role_)), path(std::move(path_)) {
    namespace fs = std::filesystem;
    std::error_code unknown;
    status_ = fs::status(path, unknown);
    size_ = fs::file_size(path, unknown);
    Path target = fs::weakly_canonical(fs::absolute(path), unknown);
    for (int links = 0; links < 40 && fs::is_symlink(target, unknown); ++links)
      target = fs::weakly_canonical(target.parent_path() / fs::read_symlink(target), unknown);
    resolved_ = target.empty() ? path : target / "";
  }

  /// Under any spelling, and through links to a file that is not there yet. Devices and pipes hold nothing to lose.
  [[nodiscard]] bool same_as(const NamedFile& other) const {
    namespace fs = std::filesystem;
    if (!fs::exists(status_) || !fs::exists(other.status_)) return resolved_ == other.resolved_;
    std::error_code unknown;
    return !fs::is_other(status_) && size_ == other.size_ && fs::equivalent(path, other.path, unknown);
  }

  std::string role;
  Path path;

 private:
  std::filesystem::file_status status_;
  std::uintmax_t size_ = 0;
  Path resolved_;
};

/// What --output, --format and --overwrite ask for.
struct FolderRequest {
  std::optional<Path> path;
  std::string format = "png";
  bool overwrite = false;

  void describe(CommandLine& line, Text contents) {
    line.option("--output", "FOLDER", contents, [this](Text v) { path = v; });
    line.option("--format", "TYPE", "of the pictures: png (the default), svg or pdf", [this](Text v) {
      if (v != "png" && v != "svg" && v != "pdf") refuse("it is png, svg or pdf, not ", quote(v));
      format = v;
    });
    line.flag("--overwrite", overwrite,
              "delete the results of an earlier run that this one does not replace in FOLDER");
  }

  [[nodiscard]] std::string picture(Text stem) const { return stem + '.' + format; }
};

/// All that one run writes. The folder's files are made aside, and take the place of the last run's together.
class Outputs {
 public:
  /// The folder gets the `planned` names. `results` matches every name that the program ever writes there.
  Outputs(const std::vector<NamedFile>& inputs, std::vector<NamedFile> outputs, FolderRequest folder,
          const std::vector<std::string>& planned, const char* results)
      : folder_(std::move(folder)) {
    const std::size_t named = outputs.size();
    if (folder_.path) {
      for (Text name : planned) replaced_.push_back(*folder_.path / name);
      find_earlier(*folder_.path, planned, std::regex(results), outputs);
      for (const Path& file : replaced_) outputs.emplace_back("--output", file);
      outputs.emplace_back("--output", *folder_.path);
    }
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      for (const NamedFile& input : inputs) require_apart(outputs[k], input);
      for (std::size_t j = 0; j < std::min(k, named); ++j) require_apart(outputs[k], outputs[j]);
    }
    if (!folder_.path) return;
    aside_ = *folder_.path / text(".part", std::random_device()());
    made_folder_ = std::filesystem::create_directories(*folder_.path);
    std::filesystem::create_directory(aside_);
  }
  Outputs(const Outputs&) = delete;
  Outputs& operator=(const Outputs&) = delete;
  ~Outputs() {
    std::error_code ignored;
    if (!aside_.empty()) std::filesystem::remove_all(aside_, ignored);
    if (made_folder_) std::filesystem::remove(aside_.parent_path(), ignored);  // if it is still empty
  }

  [[nodiscard]] bool has_folder() const { return folder_.path.has_value(); }
  /// Where to write a planned file of the folder.
  [[nodiscard]] Path file(Text name) const { return aside_ / name; }
  [[nodiscard]] Path picture(Text stem) const { return file(folder_.picture(stem)); }

  /// Once all is written.
  void finish() const {
    if (!folder_.path) return;
    for (const Path& target : replaced_) {
      const Path made = aside_ / target.filename();
      std::filesystem::exists(made) ? std::filesystem::rename(made, target) : void(std::filesystem::remove(target));
    }
    std::cout << "files are in " << folder_.path->string() << '\n';
  }

 private:
  static void require_apart(const NamedFile& output, const NamedFile& other) {
    if (output.same_as(other))
      refuse(output.role, " would write over ", other.path.string(), ", which is ",
             other.role.starts_with('-') ? "also given to " : "", other.role, "; choose another name");
  }

  void find_earlier(const Path& folder, const std::vector<std::string>& planned, const std::regex& results,
                    const std::vector<NamedFile>& named) {
    namespace fs = std::filesystem;
    hl::io::Tally stale;
    std::error_code absent;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
      const std::string name = entry.path().filename().string();
      if (!std::regex_match(name, results)) continue;
      if ((entry.status().permissions() & fs::perms::owner_write) == fs::perms::none || entry.is_directory())
        refuse("--output cannot replace ", entry.path().string(), ", which is read-only or a folder");
      const auto is_it = [&](const NamedFile& output) { return output.same_as({"--output", entry.path()}); };
      if (std::find(planned.begin(), planned.end(), name) != planned.end() ||
          std::any_of(named.begin(), named.end(), is_it))
        continue;
      stale.add(name);
      replaced_.push_back(entry.path());
    }
    if (!stale.empty() && !folder_.overwrite)
      refuse(folder.string(), " holds results of another run, which this one would not replace: ", stale.list(),
             "; name another folder, or give --overwrite to delete them");
  }

  FolderRequest folder_;
  std::vector<Path> replaced_;
  Path aside_;
  bool made_folder_ = false;
};

}  // namespace examples::command
