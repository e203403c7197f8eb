package web

import (
	"errors"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
)

// Address is where other companies reach a server.
type Address struct{ Host, Port string }

// The last label starts with a letter, so that a mistyped IP address does not pass for a name.
var hostName = regexp.MustCompile(`^([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)*[a-z]([a-z0-9-]{0,61}[a-z0-9])?$`)

// ParseAddress reads HOST:PORT, and spells it one way.
func ParseAddress(text string) (Address, error) {
	host, port, err := net.SplitHostPort(strings.ToLower(strings.TrimSpace(text)))
	if err != nil || strings.Contains(text, "/") {
		return Address{}, errors.New("must be HOST:PORT, such as hub.example:4222 or [2001:db8::7]:4222")
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || number == 0 {
		return Address{}, errors.New("needs a port from 1 to 65535, such as 4222")
	}
	const longestName = 253
	ip, err := netip.ParseAddr(host)
	switch ip = ip.Unmap(); {
	case host == "" || ip.IsUnspecified() || ip.IsMulticast() || ip.Zone() != "":
		return Address{}, errors.New("cannot be dialled; give the name or address by which others reach this machine")
	case err == nil:
		host = ip.String()
	default:
		if host = strings.TrimSuffix(host, "."); len(host) > longestName || !hostName.MatchString(host) {
			return Address{}, errors.New("needs an IP address, or a host name of ASCII letters, digits, - and dots")
		}
	}
	return Address{host, strconv.FormatUint(number, 10)}, nil
}

func (a Address) String() string { return net.JoinHostPort(a.Host, a.Port) }

// Local returns what the server binds, and what its own machine dials. Behind a router, Host is neither.
func (a Address) Local() (listen, dial Address) {
	if IsLoopback(a.Host) {
		return a, a
	}
	return Address{"0.0.0.0", a.Port}, Address{"127.0.0.1", a.Port}
}
