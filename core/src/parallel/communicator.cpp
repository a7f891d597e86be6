#include "runnel/communicator.hpp"

#include <mpi.h>

#include <limits>

#include "parallel/alone.hpp"
#include "parallel/failure.hpp"

namespace runnel {

Communicator::Communicator(int handle) : handle_(handle) {
  MPI_Comm_rank(MPI_Comm_f2c(handle), &rank_);
  MPI_Comm_size(MPI_Comm_f2c(handle), &size_);
}

void Communicator::sum(std::span<double> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), size_of(values), MPI_DOUBLE, MPI_SUM,
                MPI_Comm_f2c(handle_));
}

void Communicator::max(std::span<double> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), size_of(values), MPI_DOUBLE, MPI_MAX,
                MPI_Comm_f2c(handle_));
}

double Communicator::sum(double value) const {
  sum(std::span(&value, 1));
  return value;
}

double Communicator::max(double value) const {
  max(std::span(&value, 1));
  return value;
}

GlobalIndex Communicator::total(GlobalIndex count) const {
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_LONG_LONG, MPI_SUM, MPI_Comm_f2c(handle_));
  return count;
}

GlobalIndex Communicator::total_before(GlobalIndex count) const {
  GlobalIndex through_this = 0;
  MPI_Scan(&count, &through_this, 1, MPI_LONG_LONG, MPI_SUM, MPI_Comm_f2c(handle_));
  return through_this - count;
}

void Communicator::broadcast(std::string& text, int from) const {
  int length = size_of(text);
  MPI_Bcast(&length, 1, MPI_INT, from, MPI_Comm_f2c(handle_));
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, from, MPI_Comm_f2c(handle_));
}

void Communicator::together(const std::function<void()>& work) const {
  if (size_ == 1) return work();
  int status = 0;
  std::string message;
  try {
    work();
  } catch (const std::exception& failure) {
    const Error error = as_error(failure);
    status = static_cast<int>(error.status());
    message = error.what();
  }
  const int first_failed = static_cast<int>(min(status == 0 ? size_ : rank_));
  if (first_failed == size_) return;
  MPI_Bcast(&status, 1, MPI_INT, first_failed, MPI_Comm_f2c(handle_));
  broadcast(message, first_failed);
  throw Error(static_cast<Status>(status), message);
}

void Communicator::exchange_bytes(std::span<const std::span<const std::byte>> sent,
                                  const std::function<void*(int, std::size_t)>& make_room) const {
  MPI_Comm ranks = MPI_Comm_f2c(handle_);
  std::vector<int> sent_bytes;
  for (const auto& part : sent) {
    if (part.size() > std::numeric_limits<int>::max()) {
      throw Error(Status::solve_failed, "a message between ranks passes 2 GB. Use more ranks.");
    }
    sent_bytes.push_back(size_of(part));
  }
  std::vector<int> received_bytes(size_);
  MPI_Alltoall(sent_bytes.data(), 1, MPI_INT, received_bytes.data(), 1, MPI_INT, ranks);
  std::vector<MPI_Request> requests(2 * static_cast<std::size_t>(size_), MPI_REQUEST_NULL);
  for (int other = 0; other < size_; ++other) {
    if (received_bytes[other] > 0) {
      MPI_Irecv(make_room(other, received_bytes[other]), received_bytes[other], MPI_BYTE, other, 0,
                ranks, &requests[other]);
    }
    if (sent_bytes[other] > 0) {
      MPI_Isend(sent[other].data(), sent_bytes[other], MPI_BYTE, other, 0, ranks,
                &requests[size_ + other]);
    }
  }
  MPI_Waitall(size_of(requests), requests.data(), MPI_STATUSES_IGNORE);
}

Communicator this_rank_alone() { return Communicator(MPI_Comm_c2f(MPI_COMM_SELF)); }

}  // namespace runnel
