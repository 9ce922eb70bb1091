// Makes the demo's movie, and the outline of its cell.
#include <iostream>

#include "frap/made_up.hpp"

int main(int argc, char** argv) try {
  if (argc != 3 && argc != 5) {
    std::cerr << "usage: make_movie MOVIE.tif OUTLINE.csv [ON-RATE IMMOBILE-SHARE]\n";
    return 2;
  }
  examples::frap::MadeUp movie;
  if (argc == 5) {
    movie.on = std::stod(argv[3]);
    movie.immobile = std::stod(argv[4]);
  }
  movie.write(argv[1]);
  heatlightning::io::write_outlines(argv[2], std::vector{movie.outline()});
  std::cout << "wrote a made-up movie to " << argv[1] << ": its diffusivity is " << movie.diffusivity
            << ", and its rates on and off are " << movie.on << " and " << movie.off << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << "make_movie: " << error.what() << '\n';
  return 1;
}
