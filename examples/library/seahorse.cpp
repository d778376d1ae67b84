// Renders a view to the file that is named, and looks at its raw samples.
#include <fathom/error.h>
#include <fathom/render.h>

#include <algorithm>
#include <iostream>

int main(int argc, char** argv) {
  fathom::Location location;
  location.center = {"-0.743643887037158704752191506114774", "0.131825904205311970493132056385139"};
  location.zoom = "1e25";
  location.width = 320;
  location.height = 180;

  try {
    fathom::Monitor silent;
    fathom::render_file(location, argc > 1 ? argv[1] : "seahorse.png", silent);
    const fathom::Samples samples = fathom::render_samples(location, silent);
    std::cout << "The slowest pixel escapes after " << std::ranges::max(samples.count) << " iterations.\n";
  } catch (const fathom::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
