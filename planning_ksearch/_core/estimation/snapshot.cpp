#include "estimation/snapshot.hpp"

namespace ksearch {

Snapshot::Snapshot(std::shared_ptr<Estimates> estimates, std::size_t depth)
    : estimates_(std::move(estimates)), space_(estimates_->space()), depth_(depth) {}

void Snapshot::expand(StateId state, std::vector<Step>& successors) {
    first_label_.resize(state_count(), kNone);
    if (first_label_[state] == kNone) record(state, successors);
    successors.clear();
    for (Label label = first_label_[state]; label < arcs_.size() && arcs_[label].source == state; ++label) {
        successors.push_back({arcs_[label].target, label});
    }
}

void Snapshot::record(StateId state, std::vector<Step>& successors) {
    space_.expand(state, successors);
    spend(20 * static_cast<Work>(successors.size()));
    estimates_->arcs_from(state, successors, outgoing_);
    for (std::size_t layer = 0; layer < depth_; ++layer) estimates_->refine(outgoing_, layer);
    first_label_[state] = static_cast<Label>(arcs_.size());
    for (const Arc& outgoing : outgoing_) {
        if (const Cost lower = estimates_->lower(outgoing); lower != kInfinity) {
            arcs_.add(outgoing);
            costs_.push_back(lower);
        }
    }
}

}  // namespace ksearch
