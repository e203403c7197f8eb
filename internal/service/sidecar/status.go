package sidecar

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/webhook"
	"github.com/jointlot/jointlot/protocol"
)

// Status is how a sidecar is doing.
type Status struct {
	Name             string        `json:"name"`
	Role             protocol.Role `json:"role"`
	Connected        bool          `json:"connected"`
	Reason           string        `json:"reason,omitempty" doc:"Why it is not connected to NATS."`
	Partners         []string      `json:"partners"`
	Items            int           `json:"items"`
	OpenNegotiations int           `json:"open_negotiations"`
	WebhookBacklog   int           `json:"webhook_backlog"`
	Watch            *WatchStatus  `json:"watch,omitempty"`
	Deliveries       *WatchStatus  `json:"deliveries,omitempty" doc:"The watched file of deliveries."`
	Ending           int           `json:"agreements_ending" required:"false" doc:"With notice, and no successor."`
	Approval         string        `json:"approval" required:"false" enum:"auto,manual" doc:"Who decides."`
	Warnings         []string      `json:"warnings" required:"false" doc:"What needs the operator, in words."`
}

func (s *sidecar) getStatus(context.Context, *struct{}) (*body[Status], error) {
	status := Status{
		Name: s.Folder.Identity.Name, Role: s.role, Connected: true, Partners: s.partnerNames(),
		Items: sheets.Size(s.db), OpenNegotiations: openCases.Size(s.db), WebhookBacklog: s.outbox.Backlog(),
		Watch: s.watcher.status.Load(), Deliveries: s.deliveryWatcher.status.Load(),
		Ending: int(s.ending.Load()), Approval: s.approval(), Warnings: s.warnings(),
	}
	if err := s.conn.Problem(); err != nil {
		status.Connected, status.Reason = false, err.Error()
	}
	return &body[Status]{status}, nil
}

func (s *sidecar) approval() string {
	if s.Policy.Manual {
		return "manual"
	}
	return "auto"
}

// warnings lists whatever keeps the sidecar from negotiating, or its lists from being whole.
func (s *sidecar) warnings() []string {
	warnings, health := []string{}, s.agent.Health()
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if err := cmp.Or(s.conn.Problem(), health.SyncError); err != nil {
		warn("negotiations wait: %v", err)
	}
	if health.ClockOffset != 0 {
		warn("%s; set both right", describeClock(health.ClockOffset))
	}
	for _, partner := range slices.Sorted(maps.Keys(health.Unverified)) {
		cure := "add this party's or the partner's earlier card with jointlot enrol --retired, " +
			"or a newer one with jointlot enrol"
		if _, named := s.partners.Find(partner); !named {
			cure = "add the partner's card with jointlot enrol, or with --retired if you no longer deal with it"
		}
		warn("the ledger has %s with %s that cannot be verified or listed; %s",
			number.Plural(health.Unverified[partner], "agreement"), partner, cure)
	}
	if _, err := s.Folder.RetiredCards(); err != nil {
		warn("%v", err)
	}
	if health.Unreadable > 0 || s.metUnreadable.Load() {
		warn("some records are left out, because a newer jointlot may have written them; " +
			"upgrade this sidecar and the coordinator")
	}
	if watch := s.watcher.status.Load(); watch != nil && !watch.Accepted {
		warn("the watched file was refused, so the cost sheets may be out of date: %s", watch.Problems[0])
	}
	if watch := s.deliveryWatcher.status.Load(); watch != nil && !watch.Accepted {
		warn("the file of deliveries was refused, so rebates may be out of date: %s", watch.Problems[0])
	}
	warnings = append(warnings, s.memoWarnings()...)
	for _, partner := range s.partnerNames() {
		if problem, found := s.unopened.Load(partner); found {
			warn("no contract could be opened with %s: %s", partner, problem)
		}
	}
	if warning := s.sharedItemsWarning(); warning != "" {
		warn("%s", warning)
	}
	endpoints, _ := s.outbox.Endpoints() // fails only once the store is closed
	for _, e := range endpoints {
		if e.State != webhook.Working {
			warn("the webhook %s at %s is %s: %s", e.ID, e.Host, e.State, e.Problem)
		}
	}
	return warnings
}

func describeClock(coordinatorAhead time.Duration) string {
	direction := "behind"
	if coordinatorAhead < 0 {
		direction = "ahead of"
	}
	return fmt.Sprintf("this machine's clock is %v %s the coordinator's", coordinatorAhead.Abs(), direction)
}
