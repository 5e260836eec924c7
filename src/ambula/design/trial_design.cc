#include "ambula/design/trial_design.h"

#include <algorithm>
#include <array>

#include "ambula/core/config.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/study.h"

namespace ambula {
namespace {

constexpr int kMostBlockSize = 100;
constexpr int kMostVisits = 999;
constexpr std::array<std::string_view, 2> kLayouts{"parallel", "crossover"};

const Config& required(const Config& table, std::string_view key, const std::string& place,
                       std::string_view example) {
  const Config* entry = table.find(key);
  if (entry == nullptr) fail("{}: '{}' is missing. Add it, as in {}.", place, key, example);
  return *entry;
}

Prescription prescription_in(const Config& item) {
  if (!item.is_table()) return {item.text()};
  Prescription prescription{required(item, "name", item.place(), "name = \"therapy\"").text()};
  for (const Config& option : item.entries()) {
    if (lower_case(option.key()) == "name") continue;
    prescription.settings.push_back(
        fmt::format("{}={}", lower_case(option.key()),
                    option.is_number() ? fmt::format("{}", option.number()) : option.text()));
  }
  std::ranges::sort(prescription.settings);
  return prescription;
}

std::vector<Prescription> prescriptions_in(const Config& table) {
  const Config* list = table.find("protocols");
  if (list == nullptr) return {};
  std::vector<Prescription> found = each(list->items(), prescription_in);
  if (distinct(each(found, &Prescription::protocol)).size() < found.size())
    list->refuse("names a protocol twice. Name it once, and run it as often as you need");
  return found;
}

Arm arm_in(const Config& table) {
  table.allow_only({"protocols", "sham"});
  if (tsv_cell(table.key()) != table.key() || trim(table.key()).empty())
    table.refuse("cannot name an arm. Begin with a letter or digit");
  Arm arm{table.key(), prescriptions_in(table)};
  if (const Config* sham = table.find("sham")) {
    constexpr const char* kExample = "sham = { rate = 0.7, delay_s = 2.25 }";
    if (!sham->is_table())
      sham->refuse(fmt::format("needs a rate and a delay, as in {}", kExample));
    sham->allow_only({"rate", "delay_s"});
    const double rate = required(*sham, "rate", sham->place(), kExample).number();
    const double delay_s = required(*sham, "delay_s", sham->place(), kExample).number();
    arm.sham = {rate, delay_s};
    with_context(sham->place(), [&] { validate(*arm.sham); });
  }
  return arm;
}

void read_arms(const Config& arms, TrialDesign& design) {
  design.arms = each(arms.entries(), arm_in);
  if (design.arms.size() < 2) arms.refuse("needs at least two arms. The last is the control");
  if (design.is_crossover && design.arms.size() != 2) arms.refuse("needs two arms in a crossover");
  const auto differs = [&](const Arm& arm) { return arm.protocols != design.arms[0].protocols; };
  if (design.is_blinded && std::ranges::any_of(design.arms, differs))
    arms.refuse(
        "differ in their protocols or options, which the pages would give away. Let them differ "
        "only in 'sham', or set blinded = false");
}

// A series of `treatments` is numbered with leading zeros, so that its sessions sort in order.
void read_visits(const Config& visits, TrialDesign& design) {
  size_t n_series = 0;
  for (const Config& item : visits.items()) {
    item.allow_only({"name", "treatments", "protocols"});
    const std::string name = with_context(item.place(), [&] {
      return bids_label(required(item, "name", "a visit", "name = \"before\"").text(), "ses",
                        "a visit's name");
    });
    const Config* treatments = item.find("treatments");
    if (treatments == nullptr) {
      design.visits.push_back({name, {}, prescriptions_in(item)});
      continue;
    }
    if (const Config* protocols = item.find("protocols"))
      protocols->refuse("is for a visit of assessment. Treatments have their arm's protocols");
    const int count = treatments->whole_number();
    treatments->number(1, kMostVisits);
    for (int number = 1; number <= count; ++number)
      design.visits.push_back({fmt::format("{}{:0{}}", name, number, count < 100 ? 2 : 3),
                               design.is_crossover ? n_series : 0});
    ++n_series;
  }
  if (design.is_crossover && n_series != 2)
    visits.refuse("needs two series of treatments in a crossover, one for each period");
  if (n_series == 0) visits.refuse("has no treatment. Add { name = \"day\", treatments = 15 }");
  const auto folded =
      each(design.visits, [](const Visit& visit) { return lower_case(visit.name); });
  if (distinct(folded).size() < folded.size()) visits.refuse("has a name twice. Rename one");
}

// A period's baseline is the assessment just before it, and its outcome the one just after it.
OutcomeVisits visits_around(size_t period, const TrialDesign& design, const Config& visits) {
  const auto is_in_period = [&](const Visit& visit) { return visit.period == period; };
  const auto first = std::ranges::find_if(design.visits, is_in_period);
  const auto after =
      std::find_if(design.visits.rbegin(), design.visits.rend(), is_in_period).base();
  if (after == design.visits.end() || after->period)
    visits.refuse("needs an assessment after the treatments. Add { name = \"after\" }");
  const bool has_baseline = first != design.visits.begin() && !std::prev(first)->period;
  return {has_baseline ? std::prev(first)->name : "", after->name};
}

void read_outcome(const Config& outcome, const Config& visits, TrialDesign& design) {
  std::tie(design.outcome_source, design.outcome_score) = split_once(outcome.text(), '.');
  if (design.outcome_source.empty() || design.outcome_score.empty())
    outcome.refuse("must name an instrument or a protocol, and its score, as in ten-metre.speed");
  design.outcome_visits = {visits_around(0, design, visits)};
  if (!design.is_crossover) return;
  OutcomeVisits second = visits_around(1, design, visits);
  if (second.baseline == design.outcome_visits[0].outcome) second.baseline.clear();
  design.outcome_visits.push_back(second);
}

void read_allocation(const Config& root, const std::string& source, TrialDesign& design) {
  const Config& seed = required(root, "seed", source, "seed = 48211, with a number of your own");
  design.seed = seed.whole_number();
  const Config& sizes = required(root, "block_sizes", source, "block_sizes = [2, 4]");
  for (const Config& size : sizes.items()) {
    size.number(1, kMostBlockSize);
    design.block_sizes.push_back(size.whole_number());
    if (design.block_sizes.back() % design.arms.size() != 0)
      sizes.refuse(fmt::format("must be multiples of {}, the number of arms", design.arms.size()));
  }
  if (design.block_sizes.empty()) sizes.refuse("is empty. Give sizes such as [2, 4]");
  const Config* strata = root.find("strata");
  if (strata == nullptr) return;
  for (const Config& stratum : strata->entries()) {
    design.strata.push_back({stratum.key(), stratum.texts()});
    if (distinct(each(stratum.texts(), lower_case)).size() <
        std::max<size_t>(stratum.texts().size(), 2))
      stratum.refuse("needs two or more different levels, as in [\"mild\", \"severe\"]");
  }
}

}  // namespace

const Visit* TrialDesign::find_visit(std::string_view name) const {
  const auto found = std::ranges::find(visits, name, &Visit::name);
  return found == visits.end() ? nullptr : &*found;
}

const Arm& TrialDesign::arm_in(size_t sequence, size_t period) const {
  return arms[(sequence + period) % arms.size()];
}

std::string TrialDesign::name_of_sequence(size_t sequence) const {
  const std::string& first = arm_in(sequence, 0).name;
  return is_crossover ? first + ", then " + arm_in(sequence, 1).name : first;
}

TrialDesign parse_trial_design(std::string_view toml, const std::string& source) {
  const Config root = Config::parse(toml, source);
  root.require_version(kTrialDesignVersion, "designs");
  root.allow_only({"version", "layout", "blinded", "seed", "block_sizes", "strata", "arms",
                   "visits", "outcome"});
  TrialDesign design;
  if (const Config* layout = root.find("layout"))
    design.is_crossover = layout->choice(kLayouts) == 1;
  design.is_blinded = required(root, "blinded", source, "blinded = true").flag();
  read_arms(required(root, "arms", source, "[arms.therapy]"), design);
  const Config& visits = required(root, "visits", source, "visits = [{ name = \"before\" }]");
  read_visits(visits, design);
  read_outcome(required(root, "outcome", source, "outcome = \"ten-metre.speed\""), visits, design);
  read_allocation(root, source, design);
  return design;
}

}  // namespace ambula
