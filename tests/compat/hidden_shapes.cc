// What Ambula's own code may do with a MotionStage, as the linter sees it. This is never linked.
#define AMBULA_LINT_HIDES_OLD_SHAPES
#include <ranges>

#include "ambula/model/model.h"

namespace ambula {

template <typename Stage>
concept HasVectorMembers = requires(Stage stage) { stage.empty(); } || std::ranges::range<Stage>;

using Stage = MotionStage<Model>;
static_assert(HasVectorMembers<std::vector<Model>> && !HasVectorMembers<Stage>);
static_assert(!std::is_convertible_v<Stage&, std::vector<Model>&>);
static_assert(!std::is_constructible_v<Stage, std::vector<Model>>);
static_assert(std::copyable<Stage>);

}  // namespace ambula
