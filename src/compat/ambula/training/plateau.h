// The names that release 0.1 had here.
namespace ambula {

// Another header had this name too. The namespace lets both be included.
inline namespace plateau_0_1 {
using Course = EvidenceCourse;
}

}  // namespace ambula
