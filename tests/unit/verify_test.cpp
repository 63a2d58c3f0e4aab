#include "graph/verify.h"

#include <gtest/gtest.h>

#include "graph/leaves.h"
#include "plan/plan.h"

namespace nb {
namespace {

class Verifier : public testing::Test {
 protected:
  // What the verifier says of the node as the graph's next one; nothing if it is sound.
  std::string complaint(const Node& node, Stage stage = Stage::Expression) const {
    try {
      verify_node(*graph, static_cast<Id>(graph->size()), node, stage);
      return "";
    } catch (const BrokenInvariant& broken) {
      const std::string text = broken.what();
      return text.substr(text.find(") ") + 2);
    }
  }

  std::shared_ptr<Graph> graph = std::make_shared<Graph>();
  Id real = leaf(*graph, Leaf::Time).id();
  Id whole = to_int(Value(*graph, real)).id();
  Id truth = (Value(*graph, real) < 1.0).id();
  NoiseIndex simplex = graph->intern(NoiseSpec{.family = "simplex", .dims = 2});
  RoutineIndex split = graph->intern(split_routine());
  Id split_call = graph->add({Op::Call, Type::Float, split, {real, real, real}});
};

TEST_F(Verifier, CountsArguments) {
  EXPECT_EQ(complaint({Op::Add, Type::Float, {}, {real, real}}), "");
  for (const Node& node :
       {Node{Op::Add, Type::Float, {}, {real}}, Node{Op::Noise, Type::Float, simplex, {real}},
        Node{Op::Call, Type::Float, split, {real}}, Node{Op::Input, Type::Float, InputSlot{}, {real}}})
    EXPECT_EQ(complaint(node), "has the wrong number of arguments") << op_info(node.op).name;
  EXPECT_THROW(graph->add({Op::Add, Type::Float, {}, {real}}), BrokenInvariant);
}

TEST_F(Verifier, ChecksTypes) {
  EXPECT_EQ(complaint({Op::Select, Type::Int, {}, {truth, whole, whole}}), "");
  for (const Node& node :
       {Node{Op::Add, Type::Float, {}, {real, whole}}, Node{Op::Select, Type::Float, {}, {real, real, real}},
        Node{Op::Select, Type::Float, {}, {truth, real, whole}},
        Node{Op::Texel, Type::Float, TexelSource{}, {real, real}},
        Node{Op::Call, Type::Float, split, {real, real, whole}}})
    EXPECT_EQ(complaint(node), "has an operand of the wrong type") << op_info(node.op).name;
  for (const Node& node :
       {Node{Op::Less, Type::Float, {}, {real, real}}, Node{Op::Select, Type::Float, {}, {truth, whole, whole}},
        Node{Op::Result, Type::Float, ResultNumber{0}, {split_call}}})
    EXPECT_EQ(complaint(node), "has the wrong result type") << op_info(node.op).name;
}

TEST_F(Verifier, ChecksAttributes) {
  for (const Node& node : {Node{Op::Input, Type::Float, ResultNumber{}},
                           Node{Op::Neg, Type::Float, InputSlot{}, {real}}, Node{Op::Constant}})
    EXPECT_EQ(complaint(node), "has the wrong kind of attribute") << op_info(node.op).name;
  for (const Node& node :
       {Node{Op::Constant, Type::Bool, ConstantNumber{2}}, Node{Op::Constant, Type::Int, ConstantNumber{0.5}},
        Node{Op::Result, Type::Float, ResultNumber{2}, {split_call}},
        Node{Op::Texel, Type::Float, TexelSource{0, 4}, {whole, whole}},
        Node{Op::Noise, Type::Float, NoiseIndex{1}, {real, real}},
        Node{Op::Lookup, Type::Float, LookupIndex{0}, {real, real}}, Node{Op::Call, Type::Float, RoutineIndex{1}},
        Node{Op::Derivative, Type::Float, Direction{kDirections}, {real}}, Node{Op::Round, Type::Int, RoundCount{}}})
    EXPECT_EQ(complaint(node), "has an attribute out of range") << op_info(node.op).name;
  EXPECT_THROW((*graph)[whole].slot(), BrokenInvariant);
}

TEST_F(Verifier, ChecksWhatArgumentsAre) {
  EXPECT_EQ(complaint({Op::Neg, Type::Float, {}, {static_cast<Id>(graph->size())}}),
            "does not come after its arguments");
  EXPECT_EQ(complaint({Op::Neg, Type::Float, {}, {split_call}}), "takes a call or a loop, and not one of its results");
  EXPECT_EQ(complaint({Op::Result, Type::Float, ResultNumber{1}, {real}}), "does not take a call or a loop");
}

TEST_F(Verifier, ChecksLoops) {
  const Value round = new_round(*graph, 3);
  const Id variable = new_variable(round, 0.0).id();
  const Id foreign = new_variable(new_round(*graph, 3), 0.0).id();
  const auto loop = [&](Ids args) { return complaint({Op::Loop, Type::Float, {}, std::move(args)}); };
  EXPECT_EQ(loop({round.id(), truth, variable, real}), "");
  EXPECT_EQ(loop({round.id(), truth, variable}), "has the wrong number of arguments");
  EXPECT_EQ(loop({whole, truth, variable, real}), "does not take a round");
  EXPECT_EQ(loop({round.id(), truth, foreign, real}), "carries what is no variable of its own");
  EXPECT_EQ(loop({round.id(), truth, variable, whole}), "changes a type from round to round");
  EXPECT_EQ(complaint({Op::Carried, Type::Float, StateVariable{}, {variable, round.id()}}),
            "starts from within its own loop");
  EXPECT_THROW(make_routine("open", graph, {variable}), BrokenInvariant);
}

TEST_F(Verifier, KnowsTheStages) {
  const std::vector<std::tuple<Node, Stage, Stage>> lives = {
      {{Op::Derivative, Type::Float, Direction::X, {real}}, Stage::Expression, Stage::Expression},
      {{Op::Noise, Type::Float, simplex, {real, real}}, Stage::Expression, Stage::Placed},
      {{Op::Fract, Type::Float, {}, {real}}, Stage::Expression, Stage::Placed},
      {{Op::Texel, Type::Float, TexelSource{}, {whole, whole}}, Stage::Expression, Stage::Lowered},
      {{Op::FieldRead, Type::Float, FieldNumber{}, {whole}}, Stage::Lowered, Stage::Planned}};
  for (const auto& [node, first, last] : lives) {
    for (const Stage stage : {Stage::Expression, Stage::Placed, Stage::Lowered, Stage::Planned})
      EXPECT_EQ(complaint(node, stage).empty(), first <= stage && stage <= last) << op_info(node.op).name;
  }
}

TEST_F(Verifier, RunsWhenRoutinesAndPlansAreMade) {
  const Value time(*graph, real);
  EXPECT_THROW(make_routine("unlowered", graph, {fract(time).id()}), BrokenInvariant);
  EXPECT_THROW(make_plan(graph, {derivative(*graph, time, Direction::X).id()}, {}), BrokenInvariant);

  // A texel that hides in a called routine.
  const Value index(*graph, whole);
  const RoutinePtr for_shaders = make_routine("texel", graph, {texel(*graph, {}, {index, index}).id()});
  const Value hidden = call(*graph, for_shaders, Values(slot_of(Leaf::Time) + 1, time))[0];
  EXPECT_THROW(make_plan(graph, {hidden.id()}, {}), BrokenInvariant);
}

}  // namespace
}  // namespace nb
