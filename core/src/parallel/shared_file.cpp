#include "parallel/shared_file.hpp"

#include <fcntl.h>

#include <algorithm>
#include <numeric>

#include "base/file.hpp"

namespace runnel {

void write_shared_file(const std::filesystem::path& path, std::size_t size,
                       const std::function<std::string()>& next_bytes, const Communicator& ranks) {
  std::vector<std::size_t> ends = joined(ranks.share(std::vector{size}));
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  const std::size_t start = ends[ranks.rank()] - size;
  const std::size_t block_start = start - start % shared_file_block;

  // The bytes before this rank's first block boundary go to the rank on which their block starts.
  const std::size_t head_size =
      start == block_start ? 0 : std::min(size, block_start + shared_file_block - start);
  std::string bytes;
  while (bytes.size() < head_size) bytes += next_bytes();
  std::vector<std::vector<char>> heads(ranks.size());
  if (head_size > 0) {
    heads[std::ranges::upper_bound(ends, block_start) - ends.begin()].assign(
        bytes.data(), bytes.data() + head_size);
  }
  const std::vector<char> tail = joined(ranks.exchange(std::move(heads)));

  ranks.together([&] {
    if (ranks.is_root()) File(path, O_WRONLY | O_CREAT | O_TRUNC).close();
  });
  ranks.together([&] {
    if (head_size == size) return;
    File file(path, O_WRONLY);
    file.seek(start + head_size);
    std::size_t made = bytes.size();
    bytes.erase(0, head_size);
    while (made < size) {
      std::string more = next_bytes();
      made += more.size();
      if (bytes.empty()) bytes.swap(more);  // This spares a copy of a large first piece.
      bytes += more;
      const std::size_t whole_blocks = bytes.size() - bytes.size() % shared_file_block;
      file.write(std::string_view(bytes).substr(0, whole_blocks));
      bytes.erase(0, whole_blocks);
    }
    file.write(bytes.append(tail.begin(), tail.end()));
    file.sync();
    file.drop_from_cache();
    file.close();
  });
}

}  // namespace runnel
