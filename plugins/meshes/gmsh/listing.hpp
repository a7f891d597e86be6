#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace runnel::msh {

/// What Gmsh found in a file, as the reader process hands it to the plugin. Nodes go by their tags.
struct Listing {
  using Tags = std::vector<std::size_t>;

  /// Elements of one type.
  struct Block {
    int type = 0;
    int dimension = 0;
    std::string name;
    Tags nodes;
  };
  struct Group {
    int number = 0;
    std::string name;
    Tags ends;  ///< Two for each line.
  };
  /// A physical surface.
  struct Region {
    std::string name;
    std::size_t cells = 0;
  };
  /// A curve or point that is the image of another.
  struct Link {
    Tags images;
    Tags originals;
    Tags ends;  ///< Of the image's lines, if the file has them.
  };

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
    arrays(node_tags, coordinates);
    for (Block& block : sized(blocks)) {
      copy(&block.type, sizeof block.type);
      copy(&block.dimension, sizeof block.dimension);
      arrays(block.name, block.nodes);
    }
    for (Group& group : sized(groups)) {
      copy(&group.number, sizeof group.number);
      arrays(group.name, group.ends);
    }
    for (Region& region : sized(regions)) {
      copy(&region.cells, sizeof region.cells);
      arrays(region.name);
    }
    copy(&has_physical_groups, sizeof has_physical_groups);
    copy(&script_scale, sizeof script_scale);
    for (Link& link : sized(links)) arrays(link.images, link.originals, link.ends);
  }
};

}  // namespace runnel::msh
