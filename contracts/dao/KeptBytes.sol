// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Bytes} from "@openzeppelin/contracts/utils/Bytes.sol";

/// @title Bytes kept as the code of a contract
/// @dev That costs a third of what storage does, and unlike a log it is read by an ordinary call.
library KeptBytes {
    /// @notice The call had too little gas to keep the bytes.
    error NotKept();

    /// @notice Keeps up to 24,575 bytes for good, and returns where.
    function keep(bytes memory data) internal returns (address place) {
        // The first 11 bytes return all that follows them as the code. The next is STOP, so the data never runs.
        bytes memory creation = bytes.concat(
            hex"600b5f81380380925f39f3"
            hex"00",
            data
        );
        // Solidity cannot deploy arbitrary code.
        assembly ("memory-safe") {
            place := create(0, add(creation, 32), mload(creation))
        }
        if (place == address(0)) revert NotKept();
    }

    /// @notice What was kept at `place`. Empty for the zero address.
    function read(address place) internal view returns (bytes memory) {
        return Bytes.slice(place.code, 1);
    }
}
