#include "planning/axioms.hpp"

#include <algorithm>

#include "base/budget.hpp"

namespace ksearch {

AxiomEvaluator::AxiomEvaluator(const Task& task, const Layout& layout) : layout_(layout) {
    std::vector<const Axiom*> rules;
    std::vector<std::uint32_t> layer_of(task.fact_count(), kNone);
    for (const Axiom& axiom : task.axioms) {
        rules.push_back(&axiom);
        layer_of[axiom.head] = axiom.layer;
    }
    std::ranges::stable_sort(rules, {}, &Axiom::layer);
    Lists<Fact> own_layer;
    for (std::uint32_t i = 0; i < rules.size(); ++i) {
        Facts settled;
        Facts recursive;
        for (const Fact fact : rules[i]->body)
            (layer_of[fact] == rules[i]->layer ? recursive : settled).push_back(fact);
        heads_.push_back(rules[i]->head);
        settled_.push_back(layout.pack(settled));
        recursive_.push_back(static_cast<std::uint32_t>(recursive.size()));
        own_layer.push_back(recursive);
        if (i + 1 == rules.size() || rules[i + 1]->layer != rules[i]->layer) layer_ends_.push_back(i + 1);
        spend(200);
    }
    waiting_ = invert(own_layer, task.fact_count());
}

void AxiomEvaluator::evaluate(Word* state) {
    std::fill(state + layout_.state_words(), state + layout_.all_words(), 0);
    if (heads_.empty()) return;
    missing_ = recursive_;
    const auto fire = [&](std::uint32_t rule) {
        const Masked& head = layout_[heads_[rule]];
        if (!head.holds(state) && all_hold(settled_[rule], state)) {
            head.write(state);
            derived_.push_back(heads_[rule]);
        }
    };
    std::uint32_t rule = 0;
    for (const std::uint32_t end : layer_ends_) {
        for (; rule < end; ++rule) {
            if (recursive_[rule] == 0) fire(rule);
        }
        while (!derived_.empty()) {
            const Fact fact = derived_.back();
            derived_.pop_back();
            for (const std::uint32_t reader : waiting_[fact]) {
                if (--missing_[reader] == 0) fire(reader);
            }
        }
    }
    spend(4 * static_cast<Work>(heads_.size()));
}

}  // namespace ksearch
