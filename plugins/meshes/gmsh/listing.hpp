#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace runnel::msh {

/// What Gmsh found in a file, as the reader process hands it to the plugin. Nodes are identified by
/// their Gmsh tags.
struct Listing {
  using Tags = std::vector<std::size_t>;

  /// Elements of one type.
  struct Block {
    int type = 0;
    int dimension = 0;
    std::string name;
    Tags nodes;
    Tags elements{};  ///< Each element's own tag.
    std::vector<double>
        local{};  ///< The local coordinates of an element's nodes, `dimension` for each.
  };
  /// A set of faces.
  struct Group {
    int number = 0;
    std::string name;
    Tags corners;  ///< `corners_per_face()` for each.
  };
  /// A set of cells.
  struct Region {
    int number = 0;
    std::string name;
    Tags elements;
  };

  /// A surface, curve or point that is the image of another.
  struct Link {
    Tags images;
    Tags originals;
    Tags corners;  ///< Of the image's faces, if the file has them.
  };

  /// In 3D it is four, and a triangle has its third corner twice.
  std::size_t corners_per_face() const { return dimension == 3 ? 4 : 2; }

  int dimension = 2;
  Tags node_tags;
  std::vector<double> coordinates;
  std::vector<Block> blocks;
  std::vector<Group> groups;
  std::vector<Region> regions;
  std::vector<Link> links;
  bool has_physical_groups = false;
  double script_scale = 1;  ///< The factor by which a script had its mesh scaled.

  std::string bytes() {
    std::string out;
    visit([&](void* data, std::size_t size) { out.append(static_cast<const char*>(data), size); });
    return out;
  }

  static Listing parse(std::string_view in) {
    Listing listing;
    listing.visit([&](void* data, std::size_t size) {
      in.remove_prefix(in.copy(static_cast<char*>(data), size));
    });
    return listing;
  }

 private:
  /// Passes all memory to `copy`, which reads or fills it.
  template <class Copy>
  void visit(const Copy& copy) {
    const auto sized = [&](auto& items) -> auto& {
      std::size_t size = items.size();
      copy(&size, sizeof size);
      items.resize(size);
      return items;
    };
    const auto arrays = [&](auto&... items) {
      ((sized(items), items.empty() ? void() : copy(items.data(), items.size() * sizeof items[0])),
       ...);
    };
    copy(&dimension, sizeof dimension);
    arrays(node_tags, coordinates);
    for (Block& block : sized(blocks)) {
      copy(&block.type, sizeof block.type);
      copy(&block.dimension, sizeof block.dimension);
      arrays(block.name, block.nodes, block.elements, block.local);
    }
    for (Group& group : sized(groups)) {
      copy(&group.number, sizeof group.number);
      arrays(group.name, group.corners);
    }
    for (Region& region : sized(regions)) {
      copy(&region.number, sizeof region.number);
      arrays(region.name, region.elements);
    }
    copy(&has_physical_groups, sizeof has_physical_groups);
    copy(&script_scale, sizeof script_scale);
    for (Link& link : sized(links)) arrays(link.images, link.originals, link.corners);
  }
};

}  // namespace runnel::msh
