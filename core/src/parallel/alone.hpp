#pragma once

#include "runnel/communicator.hpp"

namespace runnel {

/// The communicator that has only this rank.
Communicator this_rank_alone();

}  // namespace runnel
