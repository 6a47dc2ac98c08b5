#include "grounding/encoding.hpp"

#include <tuple>

namespace ksearch::grounding {
namespace {

class DeleteReducer {
  public:
    explicit DeleteReducer(const std::vector<Literals>& variables) : variables_(variables), last_(variables.size()) {
        for (std::size_t i = 0; i < variables.size(); ++i) {
            for (const Literal atom : variables[i]) variable_of_[atom] = i;
        }
    }

    void reduce(Action& action) {
        // Adds come after deletes, so the last effect on a variable is the one that counts.
        for (const Literal literal : action.effects) last_[variable(literal)] = literal;
        std::erase_if(action.effects, [this](Literal literal) { return last_[variable(literal)] != literal; });
        if (!action.conditional.empty()) reduce_conditional(action);
        for (const Literal literal : action.effects) last_[variable(literal)] = 0;
    }

  private:
    [[nodiscard]] std::size_t variable(Literal literal) const { return variable_of_.get(std::abs(literal)); }

    void reduce_conditional(Action& action) const {
        const auto variable_of_effect = [this](const When& effect) { return variable(effect.second); };
        std::vector<When> adds;
        std::vector<When> kept;
        for (When& effect : action.conditional) (effect.second > 0 ? adds : kept).push_back(std::move(effect));
        std::ranges::sort(adds, {}, variable_of_effect);
        for (When& effect : std::exchange(kept, {})) {
            const std::size_t written = variable(effect.second);
            if (variables_[written].size() > 1) {
                Conjunction& known = effect.first = united(effect.first, {-effect.second});
                const std::span rivals(std::ranges::lower_bound(adds, written, {}, variable_of_effect),
                                       std::ranges::upper_bound(adds, written, {}, variable_of_effect));
                spend(static_cast<Work>(100 + 10 * rivals.size()));
                const auto fires = [&](const When& add) { return implies(known, add.first); };
                if (last_[written] > 0 || std::ranges::any_of(rivals, fires)) continue;
                subtract(known, action.precondition);
            }
            kept.push_back(std::move(effect));
        }
        sort_distinct(kept);
        kept.insert(kept.end(), std::make_move_iterator(adds.begin()), std::make_move_iterator(adds.end()));
        action.conditional = std::move(kept);
    }

    const std::vector<Literals>& variables_;
    ByLiteral<std::size_t> variable_of_;
    Literals last_;  // by variable, the action's unconditional effect on it, or 0
};

}  // namespace

Literals drop_overwritten_deletes(Actions& actions, const std::vector<Literals>& variables) {
    DeleteReducer reducer(variables);
    LiteralSet written;
    for (Action& action : actions.list) {
        action.spend_visit();
        reducer.reduce(action);
        written.insert_all(action.effects);
        for (const When& effect : action.conditional) written.insert(effect.second);
    }
    return written.list();
}

void replace_by_facts(Actions& actions, const std::vector<std::pair<Literal, Literal>>& facts) {
    ByLiteral<Literal> fact_of;
    for (const auto& [literal, fact] : facts) fact_of[literal] = fact;
    const auto replace = [&](Literals& literals) {
        for (Literal& literal : literals) literal = fact_of.get(literal);
        std::ranges::sort(literals);
    };
    const auto order = [&](const When& effect) {
        return std::tuple<bool, Literal, const Literals&>(effect.second > 0, fact_of.get(effect.second), effect.first);
    };
    for (Action& action : actions.list) {
        action.spend_visit();
        replace(action.precondition);
        replace(action.effects);
        for (When& effect : action.conditional) replace(effect.first);
        std::ranges::sort(action.conditional, {}, order);
        for (When& effect : action.conditional) effect.second = fact_of.get(effect.second);
    }
}

}  // namespace ksearch::grounding
