#include <fmt/core.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "../gmsh/helper_process.hpp"
#include "runnel/plugin.hpp"
#include "runnel/region_mesh.hpp"

namespace {

using namespace runnel;

/// A helper reads the files with VTK, and writes them as a Gmsh mesh for the `gmsh` plugin.
class SimVascular : public Mesh, public RegionMesh {
 public:
  SimVascular(const Setting& settings, Context& context) : file_(settings["file"]) {
    // Only the root rank reads the copy.
    context.ranks().together([&] {
      if (context.ranks().is_root()) convert();
    });
    std::string copy = folder_ ? *folder_ / "mesh.msh" : "";
    context.ranks().broadcast(copy);
    gmsh_ = context.create_from<Mesh>(fmt::format(
        R"({{"type": "gmsh", "file": {:?}, "scale": {}}})", copy, settings["scale"].number()));
  }

  CoarseMesh generate() const override {
    try {
      CoarseMesh mesh = gmsh_->generate();
      folder_.reset();
      return mesh;
    } catch (const Error& error) {
      file_.fail(file_.text() + " is no valid mesh. " + error.what());
    }
  }

  std::vector<Region> regions() const override {
    return dynamic_cast<const RegionMesh&>(*gmsh_).regions();
  }

 private:
  void convert() {
    folder_.emplace(file_);
    const auto status = msh::run(
        {"/usr/bin/python3", "-I", msh::beside_plugin("read_vtu.py"), file_.text(), *folder_ / ""},
        *folder_ / "log");
    if (status == 0) return;
    const std::string refusal = msh::contents(*folder_ / "refusal");
    if (!refusal.empty()) file_.fail(refusal);
    if (!status)
      file_.fail("reading this needs Python 3 and VTK. On Debian, install python3-vtk9.");
    const std::string last = msh::contents(*folder_ / "reading");
    file_.fail("VTK cannot read " + (last.empty() ? file_.text() : last) +
               ". Is the file damaged?");
  }

  Setting file_;
  mutable std::optional<msh::TemporaryFolder> folder_;
  std::unique_ptr<Mesh> gmsh_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<SimVascular>(
      "simvascular",
      "A mesh-complete folder of SimVascular, whose boundaries are named after its surface files; "
      "or any .vtu mesh, whose boundaries are the numbers of its faces. It needs python3-vtk9.",
      {Parameter::path("file", "The folder, or a .vtu file."),
       Parameter::number("scale", "Multiplies the coordinates: 1e-2 turns centimetres into metres.")
           .above(0)
           .by_default("1")},
      Registry::anywhere);
}
