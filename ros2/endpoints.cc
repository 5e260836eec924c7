#include "endpoints.h"

#include <algorithm>
#include <memory>

namespace ambula::ros2 {
namespace {

constexpr int32_t kQueueSize = 1000;

std::unique_ptr<dds_qos_t, decltype(&dds_delete_qos)> quality_of_service(bool is_reliable) {
  dds_qos_t* qos = dds_create_qos();
  dds_qset_reliability(qos, is_reliable ? DDS_RELIABILITY_RELIABLE : DDS_RELIABILITY_BEST_EFFORT,
                       0);
  dds_qset_history(qos, DDS_HISTORY_KEEP_LAST, kQueueSize);
  // A device that subscribes late must never receive a command that was sent before.
  dds_qset_durability(qos, DDS_DURABILITY_VOLATILE);
  dds_qset_ignorelocal(qos, DDS_IGNORELOCAL_PARTICIPANT);
  return {qos, dds_delete_qos};
}

dds_entity_t create_topic(const std::string& topic, const dds_topic_descriptor_t& type) {
  return dds_create_topic(participant(), &type, dds_topic_name(topic).c_str(), nullptr, nullptr);
}

}  // namespace

Reader::Reader(const std::string& topic, const dds_topic_descriptor_t& type, bool is_reliable)
    : topic_(create_topic(topic, type), topic),
      reader_(dds_create_reader(participant(), topic_.handle(),
                                quality_of_service(is_reliable).get(), nullptr),
              topic),
      has_message_(dds_create_readcondition(reader_.handle(), DDS_ANY_STATE), topic),
      waiter_(dds_create_waitset(participant()), topic) {
  dds_waitset_attach(waiter_.handle(), has_message_.handle(), 0);
}

bool Reader::wait(double timeout_s) const {
  const auto timeout_ns = static_cast<dds_duration_t>(std::max(timeout_s, 0.0) * 1e9);
  return dds_waitset_wait(waiter_.handle(), nullptr, 0, timeout_ns) > 0;
}

bool Reader::take(const std::function<void(const void*, PublisherId)>& use) {
  dds_sample_info_t info;
  for (void* loan = nullptr; dds_take(reader_.handle(), &loan, &info, 1, 1) > 0; loan = nullptr) {
    // A sample without data only says that a publisher has left.
    if (info.valid_data) use(loan, info.publication_handle);
    dds_return_loan(reader_.handle(), &loan, 1);
    if (info.valid_data) return true;
  }
  return false;
}

size_t Reader::n_publishers() const {
  return std::max(dds_get_matched_publications(reader_.handle(), nullptr, 0), 0);
}

bool Reader::is_published_by(PublisherId publisher) const {
  dds_builtintopic_endpoint_t* found =
      dds_get_matched_publication_data(reader_.handle(), publisher);
  if (found == nullptr) return false;
  dds_builtintopic_free_endpoint(found);
  return true;
}

uint32_t Reader::n_lost() const {
  dds_sample_lost_status_t status{};
  dds_get_sample_lost_status(reader_.handle(), &status);
  return status.total_count;
}

Writer::Writer(const std::string& topic, const dds_topic_descriptor_t& type)
    : topic_(create_topic(topic, type), topic),
      writer_(dds_create_writer(participant(), topic_.handle(), quality_of_service(true).get(),
                                nullptr),
              topic) {}

bool Writer::has_subscribers() const {
  return dds_get_matched_subscriptions(writer_.handle(), nullptr, 0) > 0;
}

}  // namespace ambula::ros2
