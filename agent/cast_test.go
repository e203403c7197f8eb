package agent_test

import (
	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/strategy"
	"github.com/jointlot/jointlot/vendor"
)

func init() {
	agent.Cast.Sides = map[protocol.Role]agent.Side{protocol.Buyer: buyer.Side{}, protocol.Vendor: vendor.Side{}}
	agent.Cast.Sheet = testnet.Sheet
	for _, name := range []string{"accept", "accept", "accept", "linear", "hardliner", "menu"} {
		agent.Cast.Strategies = append(agent.Cast.Strategies, testnet.Must(strategy.Parse(name, 0)))
	}
}
