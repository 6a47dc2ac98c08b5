#include "planning/axioms.hpp"

namespace ksearch {

AxiomEvaluator::AxiomEvaluator(const Task& task, const Layout& layout)
    : first_word_(static_cast<std::uint32_t>(layout.state_words())),
      asked_(layout.all_words() - layout.state_words()),
      first_waiting_(64 * asked_.size()),
      ready_(task.axioms.size() + 1) {
    const auto derived = [&](Fact fact) -> Derived {
        const Field& field = layout.field(task.variable_of[fact]);
        return 64 * (field.word - first_word_) + field.shift;
    };
    std::vector<std::uint32_t> layer_of(task.fact_count(), kNone);
    for (const Axiom& axiom : task.axioms) layer_of[axiom.head] = axiom.layer;
    std::vector<std::vector<Rule>> rules(first_waiting_.size());
    for (const Axiom& axiom : task.axioms) {
        const Derived head = derived(axiom.head);
        Rule& rule = rules[head].emplace_back(Rule{{0, 0, 0}, kNone, static_cast<Position>(literals_.size())});
        Facts stored;
        for (const Fact fact : axiom.body) {
            if (!task.is_derived(fact)) {
                stored.push_back(fact);
                continue;
            }
            const Kind lower = task.value_of(fact) == 0 ? Kind::kLowerFalse : Kind::kLowerTrue;
            literals_.push_back({layer_of[fact] == axiom.layer ? Kind::kOwnLayer : lower, derived(fact), head, kNone});
        }
        literals_.push_back({Kind::kEnd, head, head, kNone});
        const std::vector<Masked> parts = layout.pack(stored);
        if (!parts.empty()) rule.first = parts[0];
        if (parts.size() > 1) {
            rule.rest = static_cast<std::uint32_t>(rests_.size());
            rests_.push_back(std::span(parts).subspan(1));
        }
        spend(200);
    }
    rules_ = Lists<Rule>(rules);
}

// Derives the variables of `part` and returns whether it holds. It stops at the first one with the wrong value.
bool AxiomEvaluator::derive(const Masked& part) {
    const std::uint32_t word = part.word - first_word_;
    const auto refuted = [&] { return ((state_[part.word] ^ part.bits) & part.mask & asked_[word]) != 0; };
    while (!refuted() && (part.mask & ~asked_[word]) != 0) {
        solve(64 * word + std::countr_zero(part.mask & ~asked_[word]));
    }
    if (work_ > 0) spend(std::exchange(work_, 0));
    return !refuted();
}

// The entries below `bottom` belong to higher layers.
void AxiomEvaluator::solve(Derived variable) {
    const std::size_t bottom = ready_count_;
    ask(variable);
    while (ready_count_ > bottom) advance(ready_[--ready_count_]);
}

inline void AxiomEvaluator::ask(Derived variable) {
    set_bit(asked_, variable);
    first_waiting_[variable] = kNone;
    const std::span<const Rule> rules = rules_[variable];
    std::size_t count = ready_count_;
    for (const Rule& rule : rules) {
        ready_[count] = rule.body;
        const bool rest = rule.rest == kNone || ksearch::all_hold(rests_[rule.rest], state_);
        count += static_cast<std::size_t>(rule.first.holds(state_)) & static_cast<std::size_t>(rest);
    }
    work_ += static_cast<Work>(5 + rules.size() + 5 * (count - ready_count_));
    ready_count_ = count;
}

inline void AxiomEvaluator::advance(Position position) {
    if (test_bit(values(), literals_[position].head)) return;
    for (; literals_[position].kind != Kind::kEnd; ++position, ++work_) {
        Literal& literal = literals_[position];
        const bool asked = test_bit(asked_, literal.variable);
        if (literal.kind != Kind::kOwnLayer) {
            if (!asked) solve(literal.variable);
            if (test_bit(values(), literal.variable) != (literal.kind == Kind::kLowerTrue)) return;
        } else if (!test_bit(values(), literal.variable)) {
            if (!asked) ask(literal.variable);
            literal.next_waiting = std::exchange(first_waiting_[literal.variable], position);
            return;
        }
    }
    const Derived head = literals_[position].head;
    set_bit(values(), head);
    for (Position waiting = first_waiting_[head]; waiting != kNone; waiting = literals_[waiting].next_waiting) {
        ready_[ready_count_++] = waiting + 1;
    }
}

}  // namespace ksearch
