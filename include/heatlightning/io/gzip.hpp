// Opt-in, with zlib: any other format, gzipped.
#pragma once

#include <zlib.h>

#include "heatlightning/io/read.hpp"

namespace heatlightning {

namespace detail {

inline std::string gunzip(std::string_view bytes) {
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));  // zlib only reads it
  stream.avail_in = static_cast<uInt>(bytes.size());
  std::string out;
  for (std::array<char, 65536> buffer{};;) {
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = buffer.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR) refuse("the gzipped file is cut short");
    if (status != Z_OK && status != Z_STREAM_END)
      refuse("the gzipped file is damaged: ", stream.msg != nullptr ? stream.msg : zError(status));
    if (out.size() + buffer.size() - stream.avail_out > limits::file_bytes)
      refuse("the gzipped file inflates past the limit of ", limits::file_bytes >> 20U, " MiB");
    out.append(buffer.data(), buffer.size() - stream.avail_out);
    if (status != Z_STREAM_END) continue;
    // Members may follow each other, and zeros may pad the last.
    if (bytes.find_first_not_of('\0', bytes.size() - stream.avail_in) == std::string_view::npos) return out;
    inflateReset(&stream);
  }
}

template <std::movable Result, Result (*Parse)(std::string_view, const io::ReadOptions&)>
Result read_gzip(std::string_view bytes, const io::ReadOptions& options) {
  const std::string inner = gunzip(bytes);
  if (inner.starts_with(bytes.substr(0, 2))) refuse("the file is gzipped twice; unpack it once");
  return Parse(inner, options);
}

}  // namespace detail

namespace io {
inline constexpr Format gzip{.header = "gzip",
                             .read = detail::read_gzip<std::vector<TracedOutline>, detail::parse_any>,
                             .read_image = detail::read_gzip<Image, detail::parse_any_image>};
}

}  // namespace heatlightning
