#include "estimation/batch_filler.hpp"

namespace ksearch {
namespace {

// A huge batch size means "as many as you like", so guesses beyond this number may at most double a layer's calls.
constexpr std::uint64_t kGuessesAlwaysAllowed = 4096;
// For each edge that is wanted: how many edges the look-ahead may pass, and how much work may go into the heuristic.
constexpr std::size_t kEdgesPerGuess = 32;
constexpr Work kWorkPerGuess = 100'000;

}  // namespace

std::vector<Arc> BatchFiller::operator()(std::span<const Estimates::Request> needed, std::size_t layer) {
    if (sizes_[layer] == 1) return {};
    if (!by_label_[layer]) asked_[layer].clear();
    std::size_t count = 0;
    for (const Estimates::Request& request : needed) count += is_new(request.arc, layer) ? 1 : 0;
    const std::uint64_t room = (sizes_[layer] - count % sizes_[layer]) % sizes_[layer];
    if (room == 0) return {};
    Selection selection{layer, std::min(room, std::max(kGuessesAlwaysAllowed, estimates_.applications()[layer])), {}};
    const bool shared = estimates_.is_shared(layer);
    if (!shared || estimates_.labels_without(layer) > needed.size() + selection.wanted) look_ahead(needed, selection);
    if (shared) {
        for (const Arc& arc : estimates_.all_labels()) select(arc, selection);
    }
    return std::move(selection.arcs);
}

void BatchFiller::select(const Arc& arc, Selection& selection) {
    if (selection.arcs.size() < selection.wanted && estimates_.is_unasked(arc, selection.layer) &&
        is_new(arc, selection.layer)) {
        selection.arcs.push_back(arc);
    }
}

// An edge's rank is how much f has risen on the way to its target. Where h falls by too much, f counts as unchanged.
void BatchFiller::look_ahead(std::span<const Estimates::Request> needed, Selection& selection) {
    StateSpace& space = estimates_.space();
    const Work heuristic_until = spent() + kWorkPerGuess * static_cast<Work>(selection.wanted);
    std::unordered_set<StateId> expanded;
    std::vector<Step> successors;
    std::vector<Arc> outgoing;
    Array<Arc> seen;
    Heap<Ranked> queue;
    const auto expand = [&](StateId state, Cost rank) {
        if (state == kNone || !expanded.insert(state).second) return;
        space.expand(state, successors);
        estimates_.arcs_from(state, successors, outgoing);
        for (const Arc& arc : outgoing) {
            spend(100);
            Cost rise = estimates_.lower(arc);
            if (rise == kInfinity) continue;
            if (spent() < heuristic_until) {
                const Cost distance = goal_distance_(arc.target);
                if (distance == kInfinity) continue;
                rise = std::clamp<Cost>(rise + distance - goal_distance_(state), 0, kInfinity);
            }
            queue.push({std::min(rank + rise, kInfinity), seen.add(arc)});
        }
    };

    for (const Estimates::Request& request : needed) expand(request.arc.source, 0);
    std::size_t steps = needed.size() + kEdgesPerGuess * selection.wanted;
    for (; steps > 0 && !queue.empty() && selection.arcs.size() < selection.wanted; --steps) {
        const auto [rank, id] = queue.pop();
        const Arc arc = seen[id];
        select(arc, selection);
        expand(arc.target, rank);
    }
}

}  // namespace ksearch
