// The common base of the searches that hand out paths in order of cost.
//
// A search is lazy and resumable. advance() alternates between next(), which takes a path that is already proved to be
// the next cheapest, and search(), which expands a state. No path that is still to come costs less than lower_bound().
// If a limit interrupts a batch, the paths that were already proved are returned, and the next call throws the error.
#pragma once

#include <exception>
#include <memory>

#include "base/path_batch.hpp"

namespace ksearch {

class Actions;

class PathSearch {
  public:
    explicit PathSearch(std::shared_ptr<StateSpace> space) : space_(std::move(space)) {}
    virtual ~PathSearch() = default;

    // Searches until a path is proved, and returns it with those that follow without further search. Returns none if
    // the search is finished or its work has reached `pause_at`.
    PathBatch advance(std::size_t max_paths, Work pause_at);

    // Paths that cost more than this are not wanted. The limit can only fall.
    void set_max_cost(Cost cost) { max_cost_ = std::min(max_cost_, cost); }
    [[nodiscard]] bool finished() const { return finished_; }
    // No path that is still to come is cheaper than this. It is kInfinity if no path is left at any cost.
    [[nodiscard]] virtual Cost lower_bound() const = 0;
    [[nodiscard]] virtual const Statistics& statistics() const = 0;
    [[nodiscard]] virtual Work work() const = 0;

  protected:
    // Appends the steps of the next proved path and returns its cost, or returns kInfinity. Never searches.
    virtual Cost next(Array<Step>& steps) = 0;
    // Expands about one state.
    virtual void search() = 0;
    [[nodiscard]] Cost max_cost() const { return max_cost_; }

  private:
    void fill(PathBatch& batch, std::size_t max_paths, Work pause_at);

    std::shared_ptr<StateSpace> space_;
    Cost max_cost_ = kInfinity - 1;
    bool finished_ = false;
    std::exception_ptr failure_;
};

// Whether the path returns to a state at no cost, so that infinitely many paths cost the same. If only some steps are
// compared, the cycle must have one of them.
bool has_zero_cost_cycle(StateSpace& space, std::span<const Step> path, Actions& actions);

}  // namespace ksearch
