#include "planning/precondition_table.hpp"

#include <array>

namespace ksearch {

std::unique_ptr<PreconditionTable> PreconditionTable::build(const Task& task, const Layout& layout,
                                                            std::vector<Label> operators, Work max_work) {
    constexpr std::size_t kMaxWords = std::size_t{1} << 16U;
    std::unique_ptr<PreconditionTable> table(new PreconditionTable(task, layout, std::move(operators)));
    if (table->work() > max_work || table->row_count_ * table->words_ > kMaxWords) return nullptr;
    table->fill(task, layout);
    return table;
}

PreconditionTable::PreconditionTable(const Task& task, const Layout& layout, std::vector<Label> operators)
    : operators_(std::move(operators)), words_(kBlock * ((words_for(operators_.size()) + kBlock - 1) / kBlock)) {
    constexpr unsigned kSliceBits = 6;
    std::vector<char> tested(task.variable_count());
    for (const Label op : operators_) {
        for (const Fact fact : task.operators[op].precondition) tested[task.variable_of[fact]] = 1;
    }
    std::vector<Variable> variables;
    for (Variable v = 0; v < task.state_variable_count(); ++v) {
        if (tested[v] != 0) variables.push_back(v);
    }
    std::ranges::sort(variables, {}, [&](Variable v) { return 64 * layout.field(v).word + layout.field(v).shift; });
    for (const Variable v : variables) {
        const Field& field = layout.field(v);
        const unsigned end = field.shift + std::bit_width(field.mask);
        const Field* last = slices_.empty() ? nullptr : &slices_.back().field;
        if (last == nullptr || last->word != field.word || end > last->shift + kSliceBits) {
            slices_.push_back({field, 0, {}});
        }
        Slice& slice = slices_.back();
        slice.field.mask = static_cast<std::uint32_t>((Word{1} << (end - slice.field.shift)) - 1);
        slice.variables.push_back(v);
    }
    for (Slice& slice : slices_) slice.first_row = std::exchange(row_count_, row_count_ + slice.field.mask + 1);
    chosen_.resize(slices_.size());
}

void PreconditionTable::fill(const Task& task, const Layout& layout) {
    BitMatrix testing(task.state_variable_count(), 64 * words_);
    BitMatrix needing(task.state_fact_count(), 64 * words_);
    all_.resize(words_);
    for (std::size_t i = 0; i < operators_.size(); ++i) {
        set_bit(all_, i);
        for (const Fact fact : task.operators[operators_[i]].precondition) {
            if (task.is_derived(fact)) continue;
            set_bit(testing[task.variable_of[fact]], i);
            set_bit(needing[fact], i);
        }
    }
    rows_ = BitMatrix(row_count_, 64 * words_);
    for (const Slice& slice : slices_) {
        for (std::uint32_t bits = 0; bits <= slice.field.mask; ++bits) {
            const Bits row = rows_[slice.first_row + bits];
            std::ranges::copy(all_, row.begin());
            for (const Variable v : slice.variables) {
                const std::uint32_t value = bits >> (layout.field(v).shift - slice.field.shift) & layout.field(v).mask;
                if (value >= task.domain(v)) break;  // no state looks like this
                for (std::size_t w = 0; w < words_; ++w)
                    row[w] &= ~testing[v][w] | needing[task.first_fact[v] + value][w];
            }
        }
    }
    spend(static_cast<Work>(4 * row_count_ * words_));
}

std::size_t PreconditionTable::look_up(const Word* state, Label* passed) {
    for (std::size_t i = 0; i < slices_.size(); ++i) {
        chosen_[i] = rows_[slices_[i].first_row + slices_[i].field.read(state)].data();
    }
    std::size_t count = 0;
    for (std::size_t first = 0; first < words_; first += kBlock) {
        std::array<Word, kBlock> left{};
        std::copy_n(&all_[first], kBlock, left.begin());
        for (const Word* row : chosen_) {
            for (std::size_t w = 0; w < kBlock; ++w) left[w] &= row[first + w];
        }
        for (std::size_t w = 0; w < kBlock; ++w) {
            for_each_bit(left[w], 64 * (first + w), [&](std::uint32_t i) { passed[count++] = operators_[i]; });
        }
    }
    return count;
}

}  // namespace ksearch
