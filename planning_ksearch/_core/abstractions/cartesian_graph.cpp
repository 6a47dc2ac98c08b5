#include "abstractions/cartesian_graph.hpp"

namespace ksearch {
namespace {

// Returns the one of these facts that belongs to the variable, or kNone.
Fact fact_on(const Task& task, const Facts& facts, Variable variable) {
    const Fact first = task.first_fact[variable];
    const std::uint32_t domain = task.domain(variable);
    const auto found = std::ranges::find_if(facts, [&](Fact fact) { return fact - first < domain; });
    return found == facts.end() ? kNone : *found;
}

}  // namespace

CartesianGraph::CartesianGraph(const Projector& projector)
    : projector_(projector),
      task_(projector.task()),
      words_(words_for(task_.state_fact_count())),
      values_(2 * words_, ~Word{0}),
      arcs_(2),
      is_exit_(task_.operators.size()) {}

std::size_t CartesianGraph::bytes() const {
    return tree_->bytes() + values_.size() * sizeof(Word) + arcs_.size() * sizeof(Arcs) + 3 * arc_count_ * sizeof(Arc);
}

std::uint32_t CartesianGraph::count_values(std::uint32_t state, Variable variable) const {
    std::uint32_t count = 0;
    for (Fact fact = task_.first_fact[variable]; fact < task_.first_fact[variable + 1]; ++fact) {
        count += test_bit(values(state), fact) ? 1 : 0;
    }
    return count;
}

void CartesianGraph::restrict_to(const std::vector<char>& kept, const std::vector<Label>& exits) {
    Facts required;
    for (Variable variable = 0; variable < task_.state_variable_count(); ++variable) {
        Facts left_out;
        Fact last_kept = kNone;
        for (Fact fact = task_.first_fact[variable]; fact < task_.first_fact[variable + 1]; ++fact) {
            if (kept[fact] != 0) {
                last_kept = fact;
            } else {
                left_out.push_back(fact);
                clear_bit(values(1), fact);
            }
        }
        if (left_out.size() + 1 == task_.domain(variable)) {
            required.push_back(last_kept);
        } else if (!left_out.empty()) {
            tree_->split(1, kOutside, left_out, task_, projector_.layout());
        }
    }
    tree_->require(required, task_, projector_.layout());
    for (const Label op : exits) {
        is_exit_[op] = 1;
        if (allows(1, task_.operators[op].precondition)) link(1, op, kOutside);
    }
    spend(static_cast<Work>(5 * kept.size() + 20 * exits.size()));
}

void CartesianGraph::link(std::uint32_t source, Label op, std::uint32_t target) {
    arcs_[source].out.push_back({op, target});
    arcs_[target].in.push_back({op, source});
    ++arc_count_;
}

void CartesianGraph::unlink(std::uint32_t state, const std::vector<Arc>& arcs, std::vector<Arc> Arcs::* back) {
    ++unlinks_;
    arc_count_ -= arcs.size();
    for (const Arc& arc : arcs) {
        Arcs& neighbour = arcs_[arc.state];
        if (std::exchange(neighbour.cleaned, unlinks_) == unlinks_) continue;
        spend(20 + static_cast<Work>((neighbour.*back).size()));
        std::erase_if(neighbour.*back, [&](const Arc& other) { return other.state == state; });
    }
}

bool CartesianGraph::fits(std::uint32_t source, const Operator& op, std::uint32_t target, Variable variable) const {
    const Fact required = fact_on(task_, op.precondition, variable);
    if (required != kNone && !allows(source, required)) return false;
    if (target == kOutside) return true;
    const auto certain = [&](Fact fact) {
        return !task_.is_derived(fact) && count_values(source, task_.variable_of[fact]) == 1;
    };
    // A later write wins, so the first effect from the end that must fire hides all others.
    for (auto effect = op.conditional.rbegin(); effect != op.conditional.rend(); ++effect) {
        if (task_.variable_of[effect->fact] != variable || !allows(source, effect->condition)) continue;
        if (allows(target, effect->fact)) return true;
        if (std::ranges::all_of(effect->condition, certain)) return false;
    }
    if (const Fact written = fact_on(task_, op.effects, variable); written != kNone) return allows(target, written);
    if (required != kNone) return allows(target, required);
    for (Fact fact = task_.first_fact[variable]; fact < task_.first_fact[variable + 1]; ++fact) {
        if (test_bit(values(source), fact) && test_bit(values(target), fact)) return true;
    }
    return false;
}

bool CartesianGraph::survives(std::uint32_t source, Label label, std::uint32_t target, Variable variable) const {
    const Operator& op = task_.operators[label];
    const auto fits_on = [&](Variable tested) {
        spend(30 + 2 * static_cast<Work>(op.conditional.size()));
        return fits(source, op, target, tested);
    };
    return fits_on(variable) && std::ranges::all_of(op.conditional, [&](const ConditionalEffect& effect) {
               return fact_on(task_, effect.condition, variable) == kNone || fits_on(task_.variable_of[effect.fact]);
           });
}

void CartesianGraph::split(std::uint32_t state, const Facts& moved) {
    const Variable variable = task_.variable_of[moved[0]];
    const std::uint32_t added = size();
    arcs_.emplace_back();
    values_.resize(values_.size() + words_);
    std::ranges::copy(values(state), values(added).begin());
    clear_bits(values(added), task_.first_fact[variable], task_.first_fact[variable + 1]);
    for (const Fact fact : moved) {
        set_bit(values(added), fact);
        clear_bit(values(state), fact);
    }
    tree_->split(state, added, moved, task_, projector_.layout());

    const std::vector<Arc> in = std::exchange(arcs_[state].in, {});
    const std::vector<Arc> out = std::exchange(arcs_[state].out, {});
    unlink(state, in, &Arcs::out);
    unlink(state, out, &Arcs::in);
    for (const std::uint32_t half : {state, added}) {
        for (const Arc& arc : in) {
            if (survives(arc.state, arc.op, half, variable)) link(arc.state, arc.op, half);
        }
        for (const Arc& arc : out) {
            if (survives(half, arc.op, arc.state, variable)) link(half, arc.op, arc.state);
        }
        const std::uint32_t other = state + added - half;
        for (const Label label : projector_.writers(variable)) {
            const Operator& op = task_.operators[label];
            if (is_exit_[label] != 0 || !allows(half, op.precondition)) continue;
            const auto reaches = [&](Fact effect) { return fits(half, op, other, task_.variable_of[effect]); };
            if (survives(half, label, other, variable) && std::ranges::all_of(op.effects, reaches))
                link(half, label, other);
        }
        spend(250 + 8 * static_cast<Work>(projector_.writers(variable).size()));
    }
}

}  // namespace ksearch
