// SPDX-License-Identifier: MIT
// solhint-disable one-contract-per-file
pragma solidity ^0.8.28;

// Code that compiled against the first release, and must go on compiling. It is abstract to spare the compiler.

import {Governor} from "@openzeppelin/contracts/governance/Governor.sol";
import {ILoIVerifier} from "../../../contracts/crypto/ILoIVerifier.sol";
import {IdentityTemplate} from "../../../contracts/dao/IdentityTemplate.sol";
import {ILoIMembership} from "../../../contracts/dao/ILoIMembership.sol";
import {LoIGovernor} from "../../../contracts/dao/LoIGovernor.sol";
import {LoIMembership} from "../../../contracts/dao/LoIMembership.sol";
import {MemberGovernor} from "../../../contracts/dao/MemberGovernor.sol";

abstract contract GovernorHeir is LoIGovernor {
    constructor(ILoIMembership members) LoIGovernor("Heir", members, Readers.Domain, Settings(0, 1 days, 50, 1)) {}

    function knows(uint256 id, address account) external view returns (bool, bytes4, VoteType) {
        bool known = membership.isMember(account) && isEligible(id, account) && readers == Readers.Domain;
        return (known, MemberGovernor.NotEligible.selector, VoteType.For);
    }

    function proposalThreshold() public pure override returns (uint256) {
        return 1;
    }

    function _voteSucceeded(uint256 id) internal view override returns (bool) {
        (uint256 against, uint256 inFavour, ) = proposalVotes(id);
        return inFavour > 2 * against;
    }

    function _validateCancel(uint256 id, address caller) internal view override returns (bool) {
        return caller == address(1) || super._validateCancel(id, caller);
    }

    function _executeOperations(
        uint256 id,
        address[] memory targets,
        uint256[] memory values,
        bytes[] memory calldatas,
        bytes32 descriptionHash
    ) internal override {
        super._executeOperations(id, targets, values, calldatas, descriptionHash);
    }
}

abstract contract MemberGovernorHeir is MemberGovernor {
    constructor(ILoIMembership members, Settings memory rules) Governor("Heir") MemberGovernor(members, rules) {}
}

abstract contract MembershipHeir is LoIMembership {
    constructor(ILoIVerifier checker, Policy memory rule) LoIMembership(checker, rule) {}

    function key() external view returns (bytes memory) {
        return verifier.mpk();
    }
}

abstract contract TemplateHeir is IdentityTemplate {
    constructor(ILoIMembership.Policy memory rule) IdentityTemplate(rule) {}

    function identityOf(bytes calldata name, uint256 month) external view returns (bytes memory) {
        return _identity(name, month);
    }
}
