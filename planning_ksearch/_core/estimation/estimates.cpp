#include "estimation/estimates.hpp"

#include <unordered_set>

namespace ksearch {

Estimates::Estimates(std::shared_ptr<StateSpace> space, std::size_t layers, std::size_t shared_layers,
                     std::size_t labels, bool by_edge, Oracle oracle)
    : space_(std::move(space)),
      shared_layers_(shared_layers),
      by_edge_(by_edge),
      oracle_(std::move(oracle)),
      label_depths_(shared_layers == 0 ? 0 : labels),
      answers_(labels * shared_layers),
      applications_(layers) {}

std::uint32_t Estimates::first_edge_id(StateId state, std::size_t count) {
    if (!by_edge_ && shared_layers_ == layers()) return 0;
    first_edge_.resize(space_->state_count(), kNone);
    if (first_edge_[state] == kNone) {
        if (depths_.size() + count >= kMaxId) throw std::bad_alloc();
        first_edge_[state] = static_cast<std::uint32_t>(depths_.size());
        depths_.resize(depths_.size() + count);
        if (shared_layers_ < layers()) edge_bounds_.resize(depths_.size());
    }
    return first_edge_[state];
}

void Estimates::arcs_from(StateId state, std::span<const Step> successors, std::vector<Arc>& arcs) {
    arcs.clear();
    std::uint32_t id = first_edge_id(state, successors.size());
    for (const Step& step : successors) arcs.push_back({state, step.label, step.state, id++});
}

std::vector<Arc> Estimates::pending(std::span<const Arc> arcs, std::size_t layer, std::size_t calls) const {
    std::vector<Arc> chosen;
    std::unordered_set<std::uint32_t> keys;
    for (const Arc& arc : arcs) {
        if (chosen.size() == calls) break;
        if (depth(arc) == layer && keys.insert(is_shared(layer) && !by_edge_ ? arc.label : arc.id).second) {
            chosen.push_back(arc);
        }
    }
    return chosen;
}

std::vector<Estimates::Request> Estimates::requests_for(std::span<const Arc> arcs, std::size_t layer) const {
    std::vector<Request> requests;
    for (const Arc& arc : arcs) {
        if (!is_shared(layer)) {
            if (depth(arc) == layer) requests.push_back({arc, bounds(arc)});
        } else if (label_depths_[arc.label] == layer && (!by_edge_ || depth(arc) == layer)) {
            requests.push_back({arc, layer == 0 ? Bounds{} : answer(arc.label, layer - 1).bounds});
        }
    }
    const auto key = [&](const Request& request) { return question_key(request.arc, layer); };
    std::ranges::sort(requests, {}, [&](const Request& r) { return std::pair(key(r), r.arc.source); });
    const auto same = [&](const Request& a, const Request& b) { return key(a) == key(b); };
    requests.erase(std::unique(requests.begin(), requests.end(), same), requests.end());
    return requests;
}

void Estimates::refine(std::span<const Arc> arcs, std::size_t layer) {
    std::vector<Request> requests = requests_for(arcs, layer);
    if (const std::vector<Arc> guesses = filler_ ? filler_(requests, layer) : std::vector<Arc>(); !guesses.empty()) {
        for (std::size_t earlier = 0; earlier < layer; ++earlier) refine(guesses, earlier);
        for (const Request& request : requests_for(guesses, layer)) requests.push_back(request);
    }
    ask(layer, requests);
    if (!is_shared(layer) || !by_edge_) return;
    for (const Arc& arc : arcs) {
        if (depth(arc) == layer) apply_shared(arc, layer);
    }
}

void Estimates::ask(std::size_t layer, std::span<const Request> requests) {
    if (requests.empty()) return;
    const std::vector<std::optional<Bounds>> answers = oracle_(layer, requests);
    const bool shared = is_shared(layer);
    for (std::size_t i = 0; i < requests.size(); ++i) {
        const Arc& arc = requests[i].arc;
        const Answer reply{answers.at(i).value_or(requests[i].known), answers[i].has_value()};
        if (shared) {
            answers_[arc.label * shared_layers_ + layer] = reply;
        } else {
            edge_bounds_[arc.id] = reply.bounds;
        }
        (shared ? label_depths_[arc.label] : depths_[arc.id]) = static_cast<std::uint8_t>(layer + 1);
        applications_[layer] += reply.given && !(shared && by_edge_) ? 1 : 0;
    }
}

std::vector<Arc> Estimates::all_labels() const {
    std::vector<Arc> arcs;
    arcs.reserve(label_depths_.size());
    for (Label label = 0; label < label_depths_.size(); ++label) arcs.push_back({kNone, label, kNone, kNone});
    return arcs;
}

void Estimates::refine_labels(std::size_t depth) {
    const std::vector<Arc> arcs = all_labels();
    for (std::size_t layer = 0; layer < std::min(depth, shared_layers_); ++layer) ask(layer, requests_for(arcs, layer));
}

std::vector<Cost> Estimates::label_lower_bounds() const {
    std::vector<Cost> costs(label_depths_.size());
    for (Label label = 0; label < costs.size(); ++label) {
        const std::size_t applied = label_depths_[label];
        if (applied > 0) costs[label] = std::max<Cost>(0, answer(label, applied - 1).bounds.lower);
    }
    return costs;
}

std::size_t Estimates::labels_without(std::size_t layer) const {
    return std::ranges::count_if(label_depths_, [layer](std::size_t applied) { return applied <= layer; });
}

}  // namespace ksearch
