package status

import "errors"

// ErrUnknownNode is the answer to forgetting a node that is not there to forget.
var ErrUnknownNode = errors.New("the gateway knows no such node")
