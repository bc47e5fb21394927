#include "client/meter/session.h"

#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/meter/channel.h"

namespace gridlevel::meter {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

Request MakeRequest(const std::string& id, int64_t watts = 1000, const std::string& meter = "m") {
  return {.meter_id = meter, .request_id = id, .duration = absl::Hours(1), .power_watts = watts};
}

std::string Booked(const std::string& id, int sequence, const std::string& state = "SCHEDULED",
                   const std::string& meter = "m") {
  return absl::StrFormat("{meter_id:'%s' request_id:'%s' sequence:%d state:STATE_%s}", meter, id,
                         sequence, state);
}

// Plays the controller's part by hand.
class SessionTest : public ::testing::Test {
 protected:
  SessionTest() { session_.Restart(); }

  void Give(v1::Command command) {
    session_.Enqueue(std::move(command), [](const Answer&) {});
  }
  void Submit(const std::string& id) { Give(SubmitCommand(MakeRequest(id), false)); }

  // Describes the commands of the next message.
  std::vector<std::string> Sent() {
    std::vector<std::string> sent;
    if (!session_.HasMessage()) return sent;
    const v1::ConnectRequest message = session_.TakeMessage();
    for (const v1::Command& command : message.commands()) {
      tags_.push_back(command.tag());
      const v1::Resumption& resume = command.resume();
      if (command.has_resume()) {
        sent.push_back(resume.has_after_sequence() ? absl::StrCat("after ", resume.after_sequence())
                                                   : "snapshot");
      } else if (command.has_confirm()) {
        sent.push_back(absl::StrCat("confirm ", command.confirm().start().seconds()));
      } else if (command.has_report_start()) {
        sent.push_back(absl::StrCat("report ", command.report_start().start().seconds()));
      } else {
        const char* verb = command.has_cancel()         ? "cancel "
                           : command.submit().replace() ? "replace "
                                                        : "submit ";
        sent.push_back(verb + KeyOf(command).second);
      }
    }
    return sent;
  }

  absl::Status Receive(const std::string& update) {
    v1::ConnectResponse response;
    EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(update, response.add_updates()));
    return session_.Receive(response, absl::FromUnixSeconds(wall_seconds_), notices_);
  }
  void Update(const std::string& update) { EXPECT_EQ(Receive(update), absl::OkStatus()); }
  void Event(const std::string& booking) { Update("event {booking " + booking + "}"); }
  void Reply(const std::string& outcome) {
    ASSERT_FALSE(tags_.empty());
    Update(absl::StrCat("answer {tag:", tags_.front(), " ", outcome, "}"));
    tags_.pop_front();
  }
  void Resumed(int sequence) { Reply(absl::StrCat("resumed {sequence:", sequence, "}")); }
  void Reconnect() {
    tags_.clear();
    session_.Restart();
  }

  void Book(const std::string& id, int sequence) {
    Submit(id);
    Sent();
    Reply("booking " + Booked(id, sequence));
    Told();
  }
  // Reconnects to a controller that has no events to tell.
  void CatchUp(int sequence, const std::vector<std::string>& snapshot) {
    Reconnect();
    EXPECT_THAT(Sent(), ElementsAre(HasSubstr("after")));
    Resumed(sequence);
    EXPECT_THAT(Sent(), ElementsAre("snapshot"));
    for (const std::string& booking : snapshot) Update("snapshot " + booking);
    Resumed(sequence);
  }

  std::vector<std::string> Told() {
    std::vector<std::string> told;
    for (const auto& [answer, done] : std::exchange(notices_, {})) {
      const Booking& booking = answer.booking;
      const char* kind = done ? "answer " : booking.state == State::kLost ? "lost " : "change ";
      told.push_back(answer.status.ok()
                         ? absl::StrCat(kind, booking.request_id, "@", booking.sequence)
                         : std::string(answer.status.message()));
    }
    return told;
  }

  Session session_{"default", {}};
  int64_t wall_seconds_ = 0;
  std::deque<uint64_t> tags_;
  std::vector<Notice> notices_;
};

// A booking that is told the start 600 first. Times are in seconds.
class MovesTest : public SessionTest {
 protected:
  MovesTest() {
    Submit("a");
    Sent();
    Reply(
        "booking {meter_id:'m' request_id:'a' sequence:1 state:STATE_SCHEDULED "
        "start{seconds:600}}");
    Told();
  }

  static std::string Moved(int sequence, int previous, int start) {
    return absl::StrFormat(
        "{meter_id:'m' request_id:'a' sequence:%d state:STATE_SCHEDULED "
        "previous_start{seconds:%d} start{seconds:%d}}",
        sequence, previous, start);
  }
  void Hear(int time, const std::string& booking) {
    Update(absl::StrCat("event {time{seconds:", time, "} booking ", booking, "}"));
  }
  void ReturnAt(int now, const std::vector<std::string>& missed) {
    const std::string resumed = absl::StrCat("resumed {sequence:9 now{seconds:", now, "}}");
    wall_seconds_ = now;
    Reconnect();
    Sent();
    for (const std::string& booking : missed) Hear(0, booking);
    Reply(resumed);
    Sent();
    Update("snapshot " + missed.back());
    Reply(resumed);
    session_.SendConfirmations();
  }
};

TEST_F(MovesTest, AMoveIsConfirmedOnlyAfterTheCallerIsTold) {
  Hear(100, Moved(2, 600, 200));
  EXPECT_THAT(Told(), ElementsAre("change a@2"));
  EXPECT_THAT(Sent(), IsEmpty());
  session_.SendConfirmations();
  EXPECT_THAT(Sent(), ElementsAre("confirm 200"));
  Reply(
      "booking {meter_id:'m' request_id:'a' sequence:3 state:STATE_SCHEDULED start{seconds:200}}");
  EXPECT_THAT(Told(), IsEmpty());
}

TEST_F(MovesTest, AMoveThatArrivesAfterTheLoadHasStartedIsNotConfirmed) {
  wall_seconds_ = 601;
  Hear(570, Moved(2, 600, 900));
  session_.SendConfirmations();
  EXPECT_THAT(Told(), IsEmpty());
  EXPECT_THAT(Sent(), ElementsAre("report 600"));
}

TEST_F(MovesTest, AClientThatOnlyWatchesARequestConfirmsNothing) {
  Hear(100, "{meter_id:'m' request_id:'b' sequence:2 previous_start{seconds:600}}");
  session_.SendConfirmations();
  EXPECT_THAT(Told(), ElementsAre("change b@2"));
  EXPECT_THAT(Sent(), IsEmpty());
}

TEST_F(MovesTest, AStartThatPassedUnheardIsNotTold) {
  ReturnAt(500, {"{meter_id:'m' request_id:'a' sequence:2 state:STATE_SCHEDULED "
                 "moves:MOVES_CONFIRMED start{seconds:200}}",
                 Moved(3, 200, 900)});
  EXPECT_THAT(Told(), ElementsAre("change a@3"));
  EXPECT_THAT(Sent(), ElementsAre("confirm 900"));
}

TEST_F(MovesTest, ABackupWithAnUnconfirmedMoveDoesNotUndoACancellation) {
  Event(Booked("a", 5, "CANCELLED"));
  CatchUp(2, {Moved(2, 600, 200)});
  EXPECT_THAT(Sent(), ElementsAre("cancel a"));
}

TEST_F(MovesTest, AMissedMoveThatWasTakenBackIsNeverTold) {
  ReturnAt(500, {Moved(2, 600, 200), Moved(3, 200, 600)});
  EXPECT_THAT(Told(), ElementsAre("change a@3"));
  EXPECT_THAT(Sent(), ElementsAre("confirm 600"));
}

TEST_F(MovesTest, ALoadThatRanBeforeItHeardOfAMoveReportsItsStart) {
  ReturnAt(700, {Moved(2, 600, 900)});
  EXPECT_THAT(Told(), IsEmpty());
  EXPECT_THAT(Sent(), ElementsAre("report 600"));
}

TEST_F(MovesTest, ALoadWhoseConfirmationWasLostDoesNotRunTwice) {
  Hear(100, Moved(2, 600, 200));
  session_.SendConfirmations();
  Told();
  ReturnAt(500, {Moved(3, 200, 600)});
  EXPECT_THAT(Told(), IsEmpty());
  EXPECT_THAT(Sent(), ElementsAre("report 200"));
}

TEST_F(SessionTest, BatchesUpToTheServersLimit) {
  for (int i = 0; i < 1500; ++i) Submit(absl::StrCat(i));
  EXPECT_EQ(Sent().size(), 1000);
  EXPECT_EQ(Sent().size(), 500);
  EXPECT_THAT(Sent(), IsEmpty());
}

TEST_F(SessionTest, ResendsOnlyTheLatestCommandOfARequest) {
  Submit("a");
  Give(SubmitCommand(MakeRequest("a", 2000), true));
  Give(CancelCommand({"m", "a"}));
  Submit("b");
  EXPECT_THAT(Sent(), ElementsAre("submit a"));
  Reply("booking " + Booked("a", 1));
  EXPECT_THAT(Sent(), ElementsAre("replace a"));

  CatchUp(1, {Booked("a", 1)});
  EXPECT_THAT(Sent(), ElementsAre("replace a"));
  Reply("booking " + Booked("a", 2));
  EXPECT_THAT(Sent(), ElementsAre("cancel a", "submit b"));
  EXPECT_THAT(Told(), ElementsAre("change a@1", "answer a@1", "change a@2", "answer a@2"));
}

TEST_F(SessionTest, AStaleAnswerDoesNotUndoANewerEvent) {
  Submit("a");
  Sent();
  Event(Booked("a", 5));
  Event(Booked("a", 5));
  Reply("booking " + Booked("a", 4));
  EXPECT_THAT(Told(), ElementsAre("change a@5", "answer a@5"));
}

TEST_F(SessionTest, AnInterruptedCatchUpBeginsAgainAndRepeatsNothing) {
  Book("a", 3);
  for (int attempt = 0; attempt < 2; ++attempt) {
    Reconnect();
    EXPECT_THAT(Sent(), ElementsAre("after 3"));
    Event(Booked("a", 7, "RUNNING"));
    Event(Booked("a", 9, "DONE"));
    Resumed(9);
  }
  EXPECT_THAT(Told(), ElementsAre("change a@7", "change a@9"));
}

TEST_F(SessionTest, ResumesManyMetersInParts) {
  std::vector<std::string> ids(600);
  for (size_t i = 0; i < ids.size(); ++i) ids[i] = absl::StrCat(i);
  session_ = Session("default", ids);
  Submit("a");
  Reconnect();
  for (int part = 0; part < 3; ++part) {
    EXPECT_THAT(Sent(), ElementsAre("snapshot"));
    EXPECT_THAT(Sent(), IsEmpty());
    Update("snapshot " + Booked("old", part + 1, "SCHEDULED", ids[part]));
    Resumed(8);
  }
  EXPECT_THAT(Told(), ElementsAre("change old@1", "change old@2", "change old@3"));
  EXPECT_THAT(Sent(), ElementsAre("submit a"));
}

// A restored controller may well have passed the old sequence by the time that a meter returns.
TEST_F(SessionTest, BooksAgainWhatARestoredControllerForgot) {
  for (const int latest : {2, 90}) {
    session_ = Session("default", {});
    Book("kept", 1);
    Book("forgotten", 50);
    CatchUp(latest, {Booked("kept", 1)});
    EXPECT_THAT(Sent(), ElementsAre("replace forgotten"));
    Reply("booking " + Booked("forgotten", latest + 1));
    EXPECT_THAT(Told(), ElementsAre(absl::StrCat("change forgotten@", latest + 1)));
  }
}

TEST_F(SessionTest, SaysWhenAForgottenRequestCannotBeBookedAgain) {
  Book("waiting", 5);
  Book("running", 6);
  Event(Booked("running", 7, "RUNNING"));
  Told();
  CatchUp(0, {});
  EXPECT_THAT(Sent(), ElementsAre("replace waiting"));
  Reply("rejected {rejection {reason: REASON_TOO_LATE}}");
  EXPECT_THAT(Told(), ElementsAre("lost running@7", "lost waiting@5"));
}

TEST_F(SessionTest, CancelsAgainWhatARestoredControllerRevived) {
  Book("a", 1);
  Event(Booked("a", 2, "CANCELLED"));
  Told();
  CatchUp(1, {Booked("a", 1)});
  EXPECT_THAT(Sent(), ElementsAre("cancel a"));
  Reply("booking " + Booked("a", 2, "CANCELLED"));
  EXPECT_THAT(Told(), IsEmpty());
}

TEST_F(SessionTest, ARefusedResumptionEndsTheStreamAndCanFailTheCommands) {
  Book("a", 1);
  Submit("b");
  Reconnect();
  Sent();
  const absl::Status status =
      Receive("answer {rejected {rejection {reason: REASON_NOT_PERMITTED message: 'no'}}}");
  EXPECT_EQ(status, absl::PermissionDeniedError("no"));
  session_.FailAll(status, notices_);
  EXPECT_THAT(Told(), ElementsAre("no"));
  EXPECT_EQ(session_.pending(), 0);
}

TEST(WireTest, RejectsWhatWouldBreakTheStream) {
  for (const std::string& id : {std::string(5 << 20, 'x'), std::string("caf\xe9"),
                                std::string("\xc0\xaf"), std::string("\xed\xa0\x80")}) {
    EXPECT_EQ(RejectUnsendable(CancelCommand({"m", id})).value().reason, Reason::kInvalidId);
  }
  EXPECT_FALSE(RejectUnsendable(CancelCommand({"Küche", "洗濯🧺"})));
  Request request = MakeRequest("a");
  request.stages.resize(100'000);
  EXPECT_EQ(RejectUnsendable(SubmitCommand(request, false)).value().reason,
            Reason::kInvalidDuration);
}

// Opening a channel does not connect.
TEST(ChannelTest, NamesWhatIsWrongWithCredentials) {
  const auto error = [](const Endpoint& endpoint) {
    return std::string(Channel::Open(endpoint).status().message());
  };
  EXPECT_THAT(error({.ca_file = "/no/such.pem"}), HasSubstr("/no/such.pem: No such file"));
  EXPECT_THAT(error({.ca_file = __FILE__ "/"}), HasSubstr("cannot read"));
  EXPECT_THAT(error({.cert_file = "a.pem"}), HasSubstr("together"));
  EXPECT_THAT(error({.token = "two\nlines"}), HasSubstr("printable"));
  EXPECT_THAT(error({.address = "grid.invalid:1", .token = "t"}), HasSubstr("unencrypted"));
  EXPECT_THAT(error({.address = "http://127.0.0.1:1"}), HasSubstr("HOST:PORT"));
  EXPECT_THAT(error({.token = "t"}), IsEmpty());
}

}  // namespace
}  // namespace gridlevel::meter
