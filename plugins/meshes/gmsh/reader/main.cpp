// gmsh-reader FILE KIND FOLDER DIMENSION: writes FOLDER/listing, for the gmsh plugin. KIND is
// "script", "by-element" for a mesh whose elements carry their own groups, or "mesh". DIMENSION is
// that of the case, and says how far to mesh a script. Gmsh's warnings and errors are printed. A
// failure gives status 1.

#include <gmsh.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <map>

#include <stdexcept>

#include "../listing.hpp"
#include "vtk_groups.hpp"

namespace {

using runnel::msh::Listing;

struct ElementType {
  explicit ElementType(int type) {
    int order = 0;
    gmsh::model::mesh::getElementProperties(type, name, dimension, order, nodes, local, corners);
  }
  std::string name;
  int dimension = 0;
  int nodes = 0;
  int corners = 0;
  std::vector<double> local;
};

std::vector<Listing::Block> blocks_of(int dimension, int entity) {
  std::vector<int> types;
  std::vector<Listing::Tags> tags;
  std::vector<Listing::Tags> nodes;
  gmsh::model::mesh::getElements(types, tags, nodes, dimension, entity);
  std::vector<Listing::Block> blocks;
  for (std::size_t i = 0; i < types.size(); ++i) {
    const ElementType type(types[i]);
    blocks.push_back(
        {types[i], type.dimension, type.name, std::move(nodes[i]), std::move(tags[i]), type.local});
  }
  return blocks;
}

/// Appends the corners of one of a block's lines, triangles or quadrilaterals, as `Listing` has
/// them.
void add_face(const Listing::Block& block, const ElementType& type, std::size_t element,
              Listing::Tags& corners) {
  for (int k = 0; k < 2 * type.dimension; ++k)
    corners.push_back(block.nodes[element * type.nodes + std::min(k, type.corners - 1)]);
}

void add_faces(int dimension, int entity, Listing::Tags& corners) {
  for (const Listing::Block& block : blocks_of(dimension, entity)) {
    const ElementType type(block.type);
    for (std::size_t element = 0; element < block.elements.size(); ++element)
      add_face(block, type, element, corners);
  }
}

void add_elements(int dimension, int entity, Listing::Tags& elements) {
  for (const Listing::Block& block : blocks_of(dimension, entity))
    elements.insert(elements.end(), block.elements.begin(), block.elements.end());
}

gmsh::vectorpair entities(int dimension) {
  gmsh::vectorpair result;
  gmsh::model::getEntities(result, dimension);
  return result;
}

gmsh::vectorpair physical_groups(int dimension) {
  gmsh::vectorpair result;
  gmsh::model::getPhysicalGroups(result, dimension);
  return result;
}

std::vector<int> members_of(int dimension, int group) {
  std::vector<int> members;
  gmsh::model::getEntitiesForPhysicalGroup(dimension, group, members);
  return members;
}

/// The physical groups of faces; or if there are none, each curve or surface under its own number.
std::vector<Listing::Group> groups(int face_dimension) {
  std::vector<Listing::Group> result;
  for (const auto& [dimension, number] : physical_groups(face_dimension)) {
    Listing::Group& group = result.emplace_back(Listing::Group{number, {}, {}});
    gmsh::model::getPhysicalName(dimension, number, group.name);
    for (const int entity : members_of(dimension, number)) {
      const auto first = std::ssize(group.corners);
      add_faces(dimension, std::abs(entity), group.corners);
      // A group holds an entity backwards if its script lists the entity with a minus sign.
      std::vector<int> signed_groups;
      gmsh::model::getPhysicalGroupsForEntity(dimension, std::abs(entity), signed_groups);
      if (std::ranges::count(signed_groups, -number) > 0)
        std::reverse(group.corners.begin() + first, group.corners.end());
    }
  }
  if (!result.empty()) return result;
  for (const auto& [dimension, entity] : entities(face_dimension))
    add_faces(dimension, entity, result.emplace_back(Listing::Group{entity, {}, {}}).corners);
  return result;
}

std::vector<Listing::Region> regions(int cell_dimension) {
  std::vector<Listing::Region> result;
  for (const auto& [dimension, number] : physical_groups(cell_dimension)) {
    Listing::Region& region = result.emplace_back(Listing::Region{number, {}, {}});
    gmsh::model::getPhysicalName(dimension, number, region.name);
    for (const int entity : members_of(dimension, number))
      add_elements(dimension, std::abs(entity), region.elements);
  }
  return result;
}

/// Gmsh numbers the elements of a VTK file from 1, in the file's order.
std::vector<Listing::Group> groups_from(const std::vector<std::int64_t>& group_of_element,
                                        int face_dimension) {
  std::map<std::int64_t, Listing::Tags> corners;
  for (const Listing::Block& block : blocks_of(face_dimension, -1)) {
    const ElementType type(block.type);
    for (std::size_t k = 0; k < block.elements.size(); ++k)
      add_face(block, type, k, corners[group_of_element.at(block.elements[k] - 1)]);
  }
  std::vector<Listing::Group> result;
  result.reserve(corners.size());
  for (auto& [number, own] : corners)
    result.push_back({static_cast<int>(number), {}, std::move(own)});
  return result;
}

std::vector<Listing::Link> links(int face_dimension) {
  std::vector<Listing::Link> result;
  for (const auto& [dimension, entity] : entities(-1)) {
    Listing::Link link;
    int original = 0;
    std::vector<double> transform;
    if (dimension <= face_dimension)
      gmsh::model::mesh::getPeriodicNodes(dimension, entity, original, link.images, link.originals,
                                          transform);
    if (link.images.empty()) continue;
    if (dimension == face_dimension) add_faces(dimension, entity, link.corners);
    result.push_back(std::move(link));
  }
  return result;
}

/// Format 2 gives each element its group, but Gmsh keeps groups by curve and surface, and other
/// programs put all their lines on one curve. Reading with the two tags swapped makes a curve or a
/// surface of each group.
void regroup_by_element(const std::string& file, Listing& listing) {
  const int face_dimension = listing.dimension - 1;
  const bool has_groups = !physical_groups(face_dimension).empty();
  gmsh::clear();
  gmsh::option::setNumber("Mesh.SwitchElementTags", 1);
  gmsh::option::setNumber("Mesh.IgnorePeriodicity", 1);
  gmsh::merge(file);
  const auto exists = [](const std::pair<int, int>& entity) {
    return std::ranges::count(entities(entity.first), entity) > 0;
  };
  for (Listing::Group& group : listing.groups) {
    if (!has_groups || !exists({face_dimension, group.number})) continue;
    group.corners.clear();
    add_faces(face_dimension, group.number, group.corners);
  }
  for (Listing::Region& region : listing.regions) {
    if (!exists({listing.dimension, region.number})) continue;
    region.elements.clear();
    add_elements(listing.dimension, region.number, region.elements);
  }
}

Listing list_mesh(const std::string& file, bool groups_by_element) {
  gmsh::option::setNumber("Mesh.IgnorePeriodicity", 0);
  gmsh::option::setNumber("Mesh.PartitionConvertMsh2", 0);  // It would lose the physical curves.
  gmsh::merge(file);
  Listing listing;
  std::vector<double> parametric;
  gmsh::model::mesh::getNodes(listing.node_tags, listing.coordinates, parametric, -1, -1, false,
                              false);
  listing.blocks = blocks_of(-1, -1);
  if (std::ranges::count(listing.blocks, 3, &Listing::Block::dimension) > 0) listing.dimension = 3;
  listing.groups = groups(listing.dimension - 1);
  listing.regions = regions(listing.dimension);
  listing.links = links(listing.dimension - 1);
  listing.has_physical_groups = !physical_groups(-1).empty();
  if (groups_by_element && listing.has_physical_groups) regroup_by_element(file, listing);
  if (file.ends_with(".vtk")) {
    if (const auto numbers = runnel::msh::vtk_cell_groups(file); !numbers.empty())
      listing.groups = groups_from(numbers, listing.dimension - 1);
  }
  return listing;
}

/// Meshes what a script drew, unless the script did, and lets Gmsh save it. So the mesh has been
/// through every rule that Gmsh applies on saving: its choice of elements, its scaling, and so on.
void save_drawing(const std::string& file, int case_dimension) {
  gmsh::model::geo::synchronize();
  const bool has_volumes =
      !entities(3).empty() && (case_dimension == 3 || physical_groups(2).empty());
  const int cell_dimension = has_volumes || !physical_groups(3).empty() ? 3 : 2;
  if (blocks_of(case_dimension, -1).empty()) gmsh::model::mesh::generate(cell_dimension);
  // Without a physical group of cells Gmsh may save no cells at all, which cannot be what the user
  // wants.
  if (physical_groups(cell_dimension).empty()) {
    gmsh::option::setNumber("Mesh.SaveAll", 1);
  } else if (physical_groups(cell_dimension - 1).empty()) {
    for (const auto& [dimension, entity] : entities(cell_dimension - 1))
      gmsh::model::addPhysicalGroup(dimension, {entity}, entity);
  }
  gmsh::option::setNumber("Mesh.MshFileVersion", 4.1);
  gmsh::option::setNumber("Mesh.Binary", 1);
  gmsh::option::setNumber("Mesh.SaveParametric", 0);
  gmsh::option::setNumber("Mesh.PartitionSplitMeshFiles", 0);
  gmsh::write(file);
  gmsh::clear();
}

/// Runs a step of the work, prints its failure as Gmsh prints one, and returns the exit status.
template <class Step>
int status_of(const Step& step) {
  try {
    step();
    return 0;
  } catch (const std::exception& failure) {
    std::cout << "Error   : " << failure.what() << std::endl;
  } catch (const std::string& message) {
    std::cout << "Error   : " << message << std::endl;
  } catch (...) {
    std::cout << "Error   : it gave no reason" << std::endl;
  }
  return 1;
}

void write_listing(Listing listing, const std::string& folder) {
  std::ofstream out(folder + "/listing", std::ios::binary);
  out << listing.bytes();
  out.close();
  if (!out) throw std::runtime_error("cannot write a temporary file in " + folder);
}

void list_drawing(const std::string& folder, int case_dimension) {
  save_drawing(folder + "/saved.msh", case_dimension);
  Listing listing = list_mesh(folder + "/saved.msh", false);
  gmsh::option::getNumber("Mesh.ScalingFactor", listing.script_scale);
  write_listing(std::move(listing), folder);
}

/// The folder for the listing, while a script runs. `Exit;` ends the process from inside Gmsh, and
/// the work is then finished on the way out.
const char* folder_of_running_script = nullptr;
int dimension_of_case = 2;

void finish_after_exit() {
  if (folder_of_running_script != nullptr)
    std::_Exit(status_of([] { list_drawing(folder_of_running_script, dimension_of_case); }));
}

void read(const std::string& file, const std::string& kind, const char* folder) {
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 1);
  gmsh::option::setNumber("General.Verbosity", 2);
  gmsh::option::setNumber("General.AbortOnError", 2);
  if (kind != "script") return write_listing(list_mesh(file, kind == "by-element"), folder);
  gmsh::option::setNumber("Mesh.ElementOrder", 2);
  std::atexit(finish_after_exit);
  folder_of_running_script = folder;
  gmsh::merge(file);
  folder_of_running_script = nullptr;
  list_drawing(folder, dimension_of_case);
}

}  // namespace

int main(int count, char** words) {
  const int status = status_of([&] {
    if (count != 5)
      throw std::runtime_error("usage: gmsh-reader FILE script|by-element|mesh FOLDER 2|3");
    dimension_of_case = std::stoi(words[4]);
    read(words[1], words[2], words[3]);
  });
  folder_of_running_script = nullptr;
  return status;
}
