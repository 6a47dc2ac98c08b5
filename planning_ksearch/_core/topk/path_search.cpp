#include "topk/path_search.hpp"

#include "topk/actions.hpp"

namespace ksearch {

PathBatch PathSearch::advance(std::size_t max_paths, Work pause_at) {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    PathBatch batch;
    try {
        fill(batch, max_paths, pause_at);
    } catch (...) {
        if (batch.size() == 0) throw;
        failure_ = std::current_exception();  // the paths already proved go out first
    }
    return batch;
}

void PathSearch::fill(PathBatch& batch, std::size_t max_paths, Work pause_at) {
    constexpr std::size_t kMaxSteps = 50'000;
    while (!finished_ && batch.size() < max_paths && batch.steps().size() < kMaxSteps) {
        if (const Cost cost = next(batch.steps()); cost != kInfinity) {
            space_->restore_labels(batch.unfinished());
            batch.finish(cost);
            // The next paths are about as long, and growing would copy them again and again.
            if (const std::size_t length = batch.steps().size(); batch.size() == 1) {
                batch.steps().reserve(std::min(std::min(max_paths, kMaxSteps) * length, kMaxSteps + 2 * length));
            }
        } else if (lower_bound() > max_cost_) {
            finished_ = true;
        } else if (batch.size() > 0 || work() >= pause_at) {
            return;
        } else {
            search();
        }
    }
}

bool has_zero_cost_cycle(StateSpace& space, std::span<const Step> path, Actions& actions) {
    std::vector<StateId> run{space.initial_state()};
    std::size_t counted = 0;  // the states of the run that lie before its latest compared step
    for (const Step& step : path) {
        if (space.costs()[step.label] != 0) run.clear();
        if (run.empty() || !actions.are_compared() || actions.of(run.back(), step.label) != kNone) counted = run.size();
        const auto before = std::span(run).first(counted);
        if (std::ranges::find(before, step.state) != before.end()) return true;
        run.push_back(step.state);
    }
    return false;
}

}  // namespace ksearch
