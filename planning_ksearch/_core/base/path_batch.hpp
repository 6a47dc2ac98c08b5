// A batch of paths on their way to Python, with the steps of all paths stored back to back.
//
// A path is built by appending its steps and then calling finish(). Only finished paths count towards size(), so a
// search that is interrupted in the middle of a path can still hand out the ones before it.
#pragma once

#include "base/state_space.hpp"

namespace ksearch {

class PathBatch {
  public:
    // Append a path's steps here, and then call finish(). The initial state is not a step.
    Array<Step>& steps() { return steps_; }
    [[nodiscard]] std::span<Step> unfinished() { return {steps_.begin() + begin(size()), steps_.end()}; }
    void finish(Cost cost) { paths_.push_back({cost, steps_.size()}); }
    // Finishes a path of `space` whose steps were appended last step first, and gives it its real labels.
    void finish_reversed(StateSpace& space, Cost cost) {
        std::ranges::reverse(unfinished());
        space.restore_labels(unfinished());
        finish(cost);
    }

    [[nodiscard]] std::size_t size() const { return paths_.size(); }
    [[nodiscard]] Cost cost(std::size_t i) const { return paths_[i].cost; }
    [[nodiscard]] std::span<const Step> path(std::size_t i) const {
        return {steps_.begin() + begin(i), steps_.begin() + paths_[i].end};
    }

  private:
    struct Entry {
        Cost cost;
        std::size_t end;
    };
    [[nodiscard]] std::size_t begin(std::size_t i) const { return i == 0 ? 0 : paths_[i - 1].end; }

    Array<Step> steps_;
    Array<Entry> paths_;
};

}  // namespace ksearch
