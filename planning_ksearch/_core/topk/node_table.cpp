#include "topk/node_table.hpp"

namespace ksearch {

// The nodes are rewritten in place, from the last one down. That must not be interrupted, so the work is reported
// afterwards.
void NodeTable::widen(Cost cost) {
    const Format wider = cost < ones(kMediumBits) ? kMedium : kWide;
    cells_.extend(size_ * wider - cells_.size());
    for (std::size_t i = size_; i-- > 0;) write(wider, &cells_[i * wider], (*this)[i]);
    format_ = wider;
    limit_ = wider == kMedium ? ones(kMediumBits) : kInfinity;
    spend(3 * static_cast<Work>(size_));
}

}  // namespace ksearch
