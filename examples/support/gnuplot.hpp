// Runs gnuplot with no shell between, and with no file name or raw label in its script.
#pragma once

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <heatlightning/io/write.hpp>
#include <memory>
#include <string>

#include "text.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): only some systems declare it

namespace examples {

/// A gnuplot string with every byte in octal, so that none can be a quote, a backquote or a macro.
inline std::string literal(std::string_view label) {
  std::string out = "\"";
  for (const char c : hl::io::printable(label, 200)) {
    const unsigned byte = static_cast<unsigned char>(c);
    out += '\\';
    for (const unsigned shift : {6U, 3U, 0U}) out += static_cast<char>('0' + ((byte >> shift) & 7U));
  }
  return out + '"';
}

/// Saves what `script` writes to standard output. Returns false if gnuplot is not installed.
inline bool run_gnuplot(const std::string& script, const std::filesystem::path& picture) {
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> in(std::tmpfile(), close), out(std::tmpfile(), close);
  if (!in || !out || std::fputs(script.c_str(), in.get()) < 0 || std::fseek(in.get(), 0, SEEK_SET) != 0) {
    throw std::runtime_error("cannot write a temporary file for gnuplot");
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(in.get()), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(out.get()), STDOUT_FILENO);
  std::string program = "gnuplot";
  std::string no_startup_file = "-d";
  const std::array<char*, 3> arguments{program.data(), no_startup_file.data(), nullptr};
  pid_t child = 0;
  const int failure = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure == ENOENT) return false;
  int status = 0;
  if (failure != 0 || waitpid(child, &status, 0) < 0 || status != 0) {
    throw std::runtime_error("gnuplot could not draw " + picture.string());
  }
  if (std::fseek(out.get(), 0, SEEK_SET) != 0) throw std::runtime_error("cannot read what gnuplot drew");
  hl::io::write_file(picture, [&](std::ostream& file) {
    for (int c = std::fgetc(out.get()); c != EOF; c = std::fgetc(out.get())) file.put(static_cast<char>(c));
  });
  return true;
}

}  // namespace examples
