#include "mesh_builder.hpp"
#include "reading.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Gmsh : public Mesh {
 public:
  Gmsh(const Setting& settings, const Context& context)
      : settings_(settings), ranks_(context.ranks()) {}

  CoarseMesh generate() const override {
    std::string listing;
    ranks_.together([&] {
      if (ranks_.is_root()) listing = msh::read(settings_["file"]);
    });
    ranks_.broadcast(listing);
    CoarseMesh mesh = msh::build_mesh(msh::Listing::parse(listing), settings_["file"],
                                      settings_["follow_periodic"].flag());
    for (Vec& position : mesh.positions) position = settings_["scale"].number() * position;
    return mesh;
  }

 private:
  Setting settings_;
  const Communicator& ranks_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Gmsh>(
      "gmsh",
      "A plane mesh from Gmsh, of triangles, quadrilaterals or both, of order 1 or 2. Its "
      "boundaries "
      "are the physical curves, by name or number; without any, the curves by number.",
      {Parameter::path(
           "file",
           "A .msh file, of format 2.2 or 4.1; or a .geo file, which is a program, and is run."),
       Parameter::number("scale", "Multiplies the coordinates: 1e-3 turns millimetres into metres.")
           .above(0)
           .by_default("1"),
       Parameter::flag("follow_periodic", "Whether the file's periodic curves share their values.")
           .by_default("true")});
}
