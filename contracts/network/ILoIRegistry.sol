// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ILoIVerifier} from "../crypto/ILoIVerifier.sol";
import {Committee} from "./Committees.sol";

/// @title What other contracts read from a network's registry
interface ILoIRegistry {
    /// @notice The present epoch, its commitments and its nodes.
    function committee() external view returns (Committee memory);

    /// @notice The verifier of this network's signatures, or zero while there is no key.
    function verifier() external view returns (ILoIVerifier);
}
