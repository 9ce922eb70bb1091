// From masks, label images or outlines to the porosity, the effective diffusivity and the tortuosity. Try --help.
#include "batch.hpp"

int main(int argc, char** argv) {
  using namespace examples::tortuosity;
  return guarded("tortuosity", [&] {
    const Request request(argc, argv);
    return request.files.empty() ? done : Batch(request).run();
  });
}
